#ifdef LATINCUT_WITH_HDF5
#include "hdf5_file.h"

#include <cstdlib>

namespace latincut::images
{
namespace
{
/// The innermost cause of the last call's failure.
std::string hdf5_cause()
{
  std::string cause = "HDF5 gives no cause";
  const auto note = [](const unsigned int depth, const H5E_error2_t *error, void *text) -> herr_t
  {
    if (depth == 0 && error->desc != nullptr)
      *static_cast<std::string *>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note, &cause);
  return cause;
}

std::optional<NumberType> hdf5_number_type(const hid_t type)
{
  const std::size_t bytes = H5Tget_size(type);
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_FLOAT)
    return NumberType{NumberType::Kind::real,
                      bytes <= sizeof(float) ? sizeof(float) : sizeof(double)};
  // h5py writes booleans as an enumeration.
  if (kind == H5T_ENUM)
    return hdf5_number_type(Hdf5Handle(H5Tget_super(type)));
  const NumberType number{H5Tget_sign(type) == H5T_SGN_NONE ? NumberType::Kind::natural
                                                            : NumberType::Kind::integer,
                          bytes};
  if (kind != H5T_INTEGER || !number.is_readable())
    return {};
  return number;
}

hid_t hdf5_memory_type(const NumberType type)
{
  if (type.kind == NumberType::Kind::real)
    return type.bytes == sizeof(float) ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  const bool is_signed = type.kind == NumberType::Kind::integer;
  switch (type.bytes)
  {
  case 1:
    return is_signed ? H5T_NATIVE_INT8 : H5T_NATIVE_UINT8;
  case 2:
    return is_signed ? H5T_NATIVE_INT16 : H5T_NATIVE_UINT16;
  case 4:
    return is_signed ? H5T_NATIVE_INT32 : H5T_NATIVE_UINT32;
  default:
    return is_signed ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
  }
}

/// The numbers of an attribute or a dataset, which `read` converts to doubles.
template <typename Read>
std::vector<double> short_list(const hid_t space, const hid_t type, const Read &read)
{
  constexpr hssize_t most_numbers = 4;
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  if (count < 1 || count > most_numbers)
    return {};
  std::vector<double> numbers(count);
  if (read(numbers.data()) < 0)
    return {};
  if (H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float))
    for (double &number : numbers)
      number = as_typed(static_cast<float>(number));
  return numbers;
}
} // namespace

Hdf5File::Silence::Silence()
{
  H5Eget_auto2(H5E_DEFAULT, &printer, &printer_data);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Hdf5File::Silence::~Silence()
{
  H5Eset_auto2(H5E_DEFAULT, printer, printer_data);
}

Hdf5File::Hdf5File(const std::filesystem::path &name)
    : file(H5Fopen(name.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT))
{
  if (!file.is_valid())
    throw FileError("HDF5 cannot open it (" + hdf5_cause() +
                    "). Close the program that writes it, or copy or export it again");
}

std::vector<Hdf5Dataset> Hdf5File::datasets() const
{
  std::vector<std::string> paths;
  const auto note = [](hid_t /*group*/, const char *path, const H5L_info_t *link,
                       void *all) -> herr_t
  {
    if (link->type == H5L_TYPE_HARD)
      static_cast<std::vector<std::string> *>(all)->emplace_back(path);
    return 0;
  };
  if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note, &paths) < 0)
    throw damaged_file(hdf5_cause());

  std::vector<Hdf5Dataset> found;
  for (const std::string &path : paths)
  {
    const Hdf5Handle object(H5Oopen(file, path.c_str(), H5P_DEFAULT));
    if (!object.is_valid())
      throw damaged_file(hdf5_cause());
    if (H5Iget_type(object) != H5I_DATASET)
      continue;
    std::array<hsize_t, H5S_MAX_RANK> lengths{};
    const int rank =
        H5Sget_simple_extent_dims(Hdf5Handle(H5Dget_space(object)), lengths.data(), nullptr);
    if (const auto type = hdf5_number_type(Hdf5Handle(H5Dget_type(object))); type && rank > 0)
      found.push_back({path, {lengths.begin(), lengths.begin() + rank}, *type});
  }
  return found;
}

std::vector<double> Hdf5File::dataset_numbers(const std::string &path) const
{
  const Hdf5Handle dataset(H5Dopen2(file, path.c_str(), H5P_DEFAULT));
  if (!dataset.is_valid())
    return {};
  return short_list(
      Hdf5Handle(H5Dget_space(dataset)), Hdf5Handle(H5Dget_type(dataset)),
      [&](double *numbers)
      { return H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers); });
}

std::vector<double> Hdf5File::attribute_numbers(const std::string &path,
                                                const std::string &name) const
{
  const Hdf5Handle attribute(
      H5Aopen_by_name(file, path.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  if (!attribute.is_valid())
    return {};
  return short_list(Hdf5Handle(H5Aget_space(attribute)), Hdf5Handle(H5Aget_type(attribute)),
                    [&](double *numbers)
                    { return H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers); });
}

std::string Hdf5File::attribute_text(const std::string &path, const std::string &name) const
{
  const Hdf5Handle attribute(
      H5Aopen_by_name(file, path.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING ||
      H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute))) != 1)
    return {};
  if (H5Tis_variable_str(type) > 0)
  {
    char *letters = nullptr;
    H5Aread(attribute, type, static_cast<void *>(&letters));
    std::string text = letters != nullptr ? letters : "";
    H5free_memory(letters);
    return text;
  }
  std::vector<char> letters(H5Tget_size(type) + 1);
  H5Aread(attribute, type, letters.data());
  return letters.data();
}

void Hdf5File::check_sources(const Hdf5Dataset &dataset, const std::filesystem::path &folder) const
{
  const Hdf5Handle opened(H5Dopen2(file, dataset.path.c_str(), H5P_DEFAULT));
  const Hdf5Handle properties(H5Dget_create_plist(opened));
  std::size_t n_sources = 0;
  // With this variable HDF5 looks in other folders too.
  if (H5Pget_layout(properties) == H5D_VIRTUAL && std::getenv("HDF5_VDS_PREFIX") == nullptr)
    H5Pget_virtual_count(properties, &n_sources);
  for (std::size_t index = 0; index < n_sources; ++index)
  {
    std::array<char, 4096> name{};
    H5Pget_virtual_filename(properties, index, name.data(), name.size() - 1);
    const std::filesystem::path source = name.data();
    const auto is_there = [](const std::filesystem::path &path)
    {
      std::error_code ignored;
      return std::filesystem::exists(path, ignored);
    };
    // A name with '%' stands for as many files as there are.
    if (source.string().find('%') == std::string::npos && !is_there(source) &&
        !is_there(folder / (source.is_absolute() ? source.filename() : source)))
      throw FileError("its virtual dataset takes pixels from '" + source.string() +
                      "', which does not exist. Keep the files together");
  }
}

std::vector<std::size_t> Hdf5File::chunk_shape(const Hdf5Dataset &dataset) const
{
  const Hdf5Handle opened(H5Dopen2(file, dataset.path.c_str(), H5P_DEFAULT));
  const Hdf5Handle properties(H5Dget_create_plist(opened));
  for (int index = 0; index < H5Pget_nfilters(properties); ++index)
  {
    std::array<char, 64> name{};
    const H5Z_filter_t filter = H5Pget_filter2(properties, index, nullptr, nullptr, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      throw FileError(std::string("its dataset is compressed by '") + name.data() +
                      "', for which HDF5 has no plugin here. Save it with gzip");
  }
  std::vector<hsize_t> lengths(dataset.shape.size(), 1);
  if (H5Pget_layout(properties) == H5D_CHUNKED)
    H5Pget_chunk(properties, static_cast<int>(lengths.size()), lengths.data());
  return {lengths.begin(), lengths.end()};
}

void Hdf5File::read(const Hdf5Dataset &dataset, const std::vector<hsize_t> &first,
                    const std::vector<hsize_t> &counts, char *numbers) const
{
  const Hdf5Handle opened(H5Dopen2(file, dataset.path.c_str(), H5P_DEFAULT));
  const Hdf5Handle in_file(H5Dget_space(opened));
  const Hdf5Handle in_memory(
      H5Screate_simple(static_cast<int>(counts.size()), counts.data(), nullptr));
  if (H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first.data(), nullptr, counts.data(), nullptr) <
          0 ||
      H5Dread(opened, hdf5_memory_type(dataset.type), in_memory, in_file, H5P_DEFAULT, numbers) < 0)
    throw damaged_file(hdf5_cause());
}
} // namespace latincut::images
#endif
