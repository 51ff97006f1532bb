#pragma once

#include <unistd.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "files/sofa/hdf5_handle.h"

namespace soundstage::test {

/// A SOFA file in memory, to be changed and then saved through libhdf5.
struct SofaFile {
  using Attributes = std::map<std::string, std::string>;
  using Handle = sofa::Hdf5Handle;

  struct Variable {
    std::vector<hsize_t> shape;
    std::vector<double> values;  ///< If empty, the file only claims the shape.
    Attributes attributes{};
    /// Sets chunks, filters and the like in the list of creation properties.
    std::function<void(hid_t)> storage{};
  };

  static std::string path() {
    return std::filesystem::temp_directory_path() / ("hëad " + std::to_string(getpid()) + ".sofa");
  }

  void save() const {
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    H5Pset_libver_bounds(access, format, H5F_LIBVER_LATEST);
    const Handle file(H5Fcreate(path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access));
    label(Handle(H5Gopen2(file, "/", H5P_DEFAULT)), attributes);
    for (const auto& [name, each] : variables) {
      const Handle space(
          H5Screate_simple(static_cast<int>(each.shape.size()), each.shape.data(), nullptr));
      const Handle storage(H5Pcreate(H5P_DATASET_CREATE));
      if (each.storage) each.storage(storage);
      const Handle data(
          H5Dcreate2(file, name.c_str(), number_type, space, H5P_DEFAULT, storage, H5P_DEFAULT));
      label(data, each.attributes);
      if (!each.values.empty()) {
        H5Dwrite(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, each.values.data());
        continue;
      }
      const Handle one(H5Screate(H5S_SCALAR));
      const double value = 1;
      H5Sselect_elements(space, H5S_SELECT_SET, 1, std::vector<hsize_t>(each.shape.size()).data());
      H5Dwrite(data, H5T_NATIVE_DOUBLE, one, space, H5P_DEFAULT, &value);
    }
    if (finish) finish(file);
  }

  void label(hid_t owner, const Attributes& all) const {
    for (const auto& [name, text] : all) {
      const Handle type(H5Tcopy(H5T_C_S1));
      H5Tset_size(type, variable_length ? H5T_VARIABLE : text.size() + 1);
      H5Tset_cset(type, variable_length ? H5T_CSET_UTF8 : H5T_CSET_ASCII);
      const Handle space(H5Screate(H5S_SCALAR));
      const Handle attribute(
          H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
      const char* const letters = text.c_str();
      H5Awrite(attribute, type, variable_length ? static_cast<const void*>(&letters) : letters);
    }
  }

  Variable& operator[](const std::string& name) { return variables[name]; }

  Attributes attributes;
  std::map<std::string, Variable> variables;
  hid_t number_type = H5T_IEEE_F64LE;
  H5F_libver_t format = H5F_LIBVER_EARLIEST;
  bool variable_length = false;
  std::function<void(hid_t)> finish;
};

}  // namespace soundstage::test
