// netCDF-4, which SOFA files are, through libhdf5.

#include <algorithm>
#include <array>
#include <mutex>
#include <new>
#include <string_view>

#include "design/validation.h"
#include "files/sofa/container.h"
#include "files/sofa/hdf5_handle.h"

// The library's constants would each start it anew, through symbols that vary with its version.
#undef H5OPEN
#define H5OPEN
#undef H5CHECK
#define H5CHECK

namespace soundstage::sofa {
namespace {

using Extent = std::vector<hsize_t>;

constexpr std::size_t kLongestAttribute = 1 << 16;
/// The library takes several kilobytes for each chunk that one read touches.
constexpr hsize_t kChunksAtOnce = 2048;

/// The library to ourselves, as it is seldom built for threads, and kept from printing its errors.
class Turn {
 public:
  Turn() {
    H5open();
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

 private:
  static inline std::mutex mutex;
  std::scoped_lock<std::mutex> lock_{mutex};
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

/// What the library's stack of errors says about the call that has just failed.
struct Failure {
  Failure() { H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note, this); }

  static herr_t note(unsigned depth, const H5E_error2_t* error, void* self) noexcept {
    Failure& failure = *static_cast<Failure*>(self);
    const std::string_view words = error->desc != nullptr ? error->desc : "";
    if (depth == 0) words.copy(failure.detail.data(), failure.detail.size() - 1);
    failure.out_of_memory |=
        error->min_num == H5E_NOSPACE || (depth == 0 && error->min_num == H5E_CANTALLOC);
    failure.truncated |= error->min_num == H5E_TRUNCATED;
    failure.foreign |= error->min_num == H5E_NOTHDF5;
    return 0;
  }

  [[noreturn]] void raise() const {
    if (out_of_memory) throw std::bad_alloc();
    if (truncated) refuse("it is truncated");
    if (foreign) refuse("it is not netCDF-4, and so not SOFA");
    refuse("it is damaged (libhdf5: ", detail.data(), ")");
  }

  std::array<char, 160> detail{};
  bool out_of_memory = false;
  bool truncated = false;
  bool foreign = false;
};

template <class Result>
Result checked(Result result) {
  if (result < 0) Failure().raise();
  return result;
}

Hdf5Handle owned(hid_t id) {
  return Hdf5Handle(checked(id));
}

Extent extent_of(hid_t space) {
  Extent extent(checked(H5Sget_simple_extent_ndims(space)));
  checked(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
  return extent;
}

std::string text_of(hid_t attribute) {
  const Hdf5Handle type = owned(H5Aget_type(attribute));
  const Hdf5Handle space = owned(H5Aget_space(attribute));
  const std::size_t count = checked(H5Sget_simple_extent_npoints(space));
  if (H5Tget_class(type) != H5T_STRING || count == 0) return "";
  if (checked(H5Tis_variable_str(type)) > 0) {
    if (count > 1) return "";
    char* letters = nullptr;
    checked(H5Aread(attribute, type, static_cast<void*>(&letters)));
    const std::unique_ptr<char, herr_t (*)(void*)> owner(letters, H5free_memory);
    return letters != nullptr ? letters : "";
  }
  if (H5Tget_size(type) > kLongestAttribute / count) return "";
  std::string text(count * H5Tget_size(type), '\0');
  checked(H5Aread(attribute, type, text.data()));
  return text.substr(0, text.find('\0'));
}

void require_filters(hid_t storage, const std::string& variable) {
  for (int f = 0; f < H5Pget_nfilters(storage); ++f) {
    const H5Z_filter_t filter =
        H5Pget_filter2(storage, f, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    refuse(variable, " is compressed with HDF5 filter ", filter, ", which is not installed");
  }
}

class Hdf5Container final : public Container {
 public:
  explicit Hdf5Container(const std::string& path) {
    const Hdf5Handle access = owned(H5Pcreate(H5P_FILE_ACCESS));
    // The driver for plain files, whatever the environment asks for: others take names as URLs.
    checked(H5Pset_fapl_sec2(access));
    // Network file systems often have no locks.
    checked(H5Pset_file_locking(access, false, true));
    file_ = owned(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
    checked(H5Fget_filesize(file_, &bytes_));
  }

  std::string attribute(const std::string& variable, const std::string& name) const override {
    const Hdf5Handle owner =
        variable == kGlobal ? owned(H5Gopen2(file_, kGlobal, H5P_DEFAULT)) : dataset(variable);
    if (owner < 0 || checked(H5Aexists(owner, name.c_str())) == 0) return "";
    return text_of(owned(H5Aopen(owner, name.c_str(), H5P_DEFAULT)));
  }

  Shape shape(const std::string& variable) const override {
    const Hdf5Handle data = dataset(variable);
    if (data < 0 || H5Dget_storage_size(data) == 0) return {};
    const Extent extent = extent_of(owned(H5Dget_space(data)));
    Shape shape;
    for (const hsize_t size : extent) shape.push_back(std::min<hsize_t>(size, SIZE_MAX));
    return shape.empty() ? Shape{1} : shape;
  }

  void read(const std::string& variable, std::span<float> values) const override {
    read_as(variable, H5T_NATIVE_FLOAT, values.data());
  }
  void read(const std::string& variable, std::span<double> values) const override {
    read_as(variable, H5T_NATIVE_DOUBLE, values.data());
  }

 private:
  /// Invalid if there is none. It has made sure that nothing leads out of the file.
  Hdf5Handle dataset(const std::string& variable) const {
    if (checked(H5Lexists(file_, variable.c_str(), H5P_DEFAULT)) == 0) return Hdf5Handle();
    H5L_info_t link;
    checked(H5Lget_info(file_, variable.c_str(), &link, H5P_DEFAULT));
    if (link.type != H5L_TYPE_HARD) refuse(variable, " is a link, and links are not followed");
    Hdf5Handle data = owned(H5Dopen2(file_, variable.c_str(), H5P_DEFAULT));
    const Hdf5Handle storage = owned(H5Dget_create_plist(data));
    if (H5Pget_layout(storage) == H5D_VIRTUAL || checked(H5Pget_external_count(storage)) > 0)
      refuse(variable, " is stored in other files, which are not opened");
    return data;
  }

  /// How much of the first dimension to read at once. Chunks are claims too: each is unpacked
  /// whole, and visited even if it was never written.
  hsize_t rows_at_once(const std::string& variable, hid_t storage, const Extent& extent) const {
    if (H5Pget_layout(storage) != H5D_CHUNKED) return extent[0];
    Extent chunk(extent.size());
    checked(H5Pget_chunk(storage, static_cast<int>(chunk.size()), chunk.data()));
    double values = 1;
    hsize_t chunks = 1;
    for (std::size_t d = 0; d < extent.size(); ++d) {
      if (chunk[d] == 0) refuse("it is damaged (", variable, " has empty chunks)");
      values *= static_cast<double>(chunk[d]);
      chunks *= (extent[d] + chunk[d] - 1) / chunk[d];
    }
    if (values > kMostValues) refuse("a chunk of ", variable, " unpacks to more than 512 MB");
    if (chunks > bytes_) refuse("most of ", variable, " was never written");
    const hsize_t layers = (extent[0] + chunk[0] - 1) / chunk[0];
    return chunk[0] * std::max<hsize_t>(1, kChunksAtOnce * layers / chunks);
  }

  void read_as(const std::string& variable, hid_t type, void* values) const {
    const Hdf5Handle data = dataset(variable);
    const H5T_class_t kind = H5Tget_class(owned(H5Dget_type(data)));
    if (kind != H5T_FLOAT && kind != H5T_INTEGER) refuse(variable, " does not hold numbers");
    const Hdf5Handle storage = owned(H5Dget_create_plist(data));
    const Hdf5Handle space = owned(H5Dget_space(data));
    const auto read_selection = [&] {
      if (H5Dread(data, type, space, space, H5P_DEFAULT, values) >= 0) return;
      const Failure failure;
      require_filters(storage, variable);
      failure.raise();
    };

    const Extent extent = extent_of(space);
    if (extent.empty()) return read_selection();
    const hsize_t rows = rows_at_once(variable, storage, extent);
    for (Extent start(extent.size()), count = extent; start[0] < extent[0]; start[0] += rows) {
      count[0] = std::min(rows, extent[0] - start[0]);
      checked(
          H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
      read_selection();
    }
  }

  Turn turn_;
  Hdf5Handle file_;
  hsize_t bytes_ = 0;
};

}  // namespace

std::unique_ptr<Container> open_with_hdf5(const std::string& path) {
  return hdf5_library() != nullptr ? std::make_unique<Hdf5Container>(path) : nullptr;
}

}  // namespace soundstage::sofa
