#pragma once

#include <dlfcn.h>
#include <hdf5.h>

// libhdf5 would bring some 30 libraries into every player, so it is not linked. In this namespace,
// each of its names stands for a symbol that loads the library when it is first used.

namespace soundstage::sofa {

/// Null if it is not installed. It is never unloaded, as it has handlers that run at exit.
inline void* hdf5_library() {
  static void* const library = dlopen(SOUNDSTAGE_HDF5_SONAME, RTLD_NOW | RTLD_LOCAL);
  return library;
}

/// A function or a variable of the library, which must be installed.
template <class Type>
struct Hdf5Symbol {
  operator Type&() const { return *reinterpret_cast<Type*>(dlsym(hdf5_library(), name)); }

  const char* name;
};

// In two steps, because some names are macros for a numbered version.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is the name that is declared
#define SOUNDSTAGE_HDF5_EXPANDED(name) inline constexpr Hdf5Symbol<decltype(::name)> name = {#name}
#define SOUNDSTAGE_HDF5(name) SOUNDSTAGE_HDF5_EXPANDED(name)

SOUNDSTAGE_HDF5(H5open);
SOUNDSTAGE_HDF5(H5free_memory);
SOUNDSTAGE_HDF5(H5Aexists);
SOUNDSTAGE_HDF5(H5Aget_space);
SOUNDSTAGE_HDF5(H5Aget_type);
SOUNDSTAGE_HDF5(H5Aopen);
SOUNDSTAGE_HDF5(H5Aread);
SOUNDSTAGE_HDF5(H5Dget_create_plist);
SOUNDSTAGE_HDF5(H5Dget_space);
SOUNDSTAGE_HDF5(H5Dget_storage_size);
SOUNDSTAGE_HDF5(H5Dget_type);
SOUNDSTAGE_HDF5(H5Dopen2);
SOUNDSTAGE_HDF5(H5Dread);
SOUNDSTAGE_HDF5(H5E_CANTALLOC_g);
SOUNDSTAGE_HDF5(H5E_NOSPACE_g);
SOUNDSTAGE_HDF5(H5E_NOTHDF5_g);
SOUNDSTAGE_HDF5(H5E_TRUNCATED_g);
SOUNDSTAGE_HDF5(H5Eget_auto2);
SOUNDSTAGE_HDF5(H5Eset_auto2);
SOUNDSTAGE_HDF5(H5Ewalk2);
SOUNDSTAGE_HDF5(H5Fget_filesize);
SOUNDSTAGE_HDF5(H5Fopen);
SOUNDSTAGE_HDF5(H5Gopen2);
SOUNDSTAGE_HDF5(H5Idec_ref);
SOUNDSTAGE_HDF5(H5Lexists);
SOUNDSTAGE_HDF5(H5Lget_info);
SOUNDSTAGE_HDF5(H5P_CLS_FILE_ACCESS_ID_g);
SOUNDSTAGE_HDF5(H5Pcreate);
SOUNDSTAGE_HDF5(H5Pget_chunk);
SOUNDSTAGE_HDF5(H5Pget_external_count);
SOUNDSTAGE_HDF5(H5Pget_filter2);
SOUNDSTAGE_HDF5(H5Pget_layout);
SOUNDSTAGE_HDF5(H5Pget_nfilters);
SOUNDSTAGE_HDF5(H5Pset_fapl_sec2);
SOUNDSTAGE_HDF5(H5Pset_file_locking);
SOUNDSTAGE_HDF5(H5Sget_simple_extent_dims);
SOUNDSTAGE_HDF5(H5Sget_simple_extent_ndims);
SOUNDSTAGE_HDF5(H5Sget_simple_extent_npoints);
SOUNDSTAGE_HDF5(H5Sselect_hyperslab);
SOUNDSTAGE_HDF5(H5T_NATIVE_DOUBLE_g);
SOUNDSTAGE_HDF5(H5T_NATIVE_FLOAT_g);
SOUNDSTAGE_HDF5(H5Tget_class);
SOUNDSTAGE_HDF5(H5Tget_size);
SOUNDSTAGE_HDF5(H5Tis_variable_str);
SOUNDSTAGE_HDF5(H5Zfilter_avail);

}  // namespace soundstage::sofa
