#pragma once

#include "stored_image.h"

#include <hdf5.h>

namespace latincut::images
{
/// Owns an identifier of any kind, which is negative if the call that gave it has failed.
class Hdf5Handle
{
public:
  explicit Hdf5Handle(const hid_t identifier) : identifier(identifier) {}
  Hdf5Handle(const Hdf5Handle &) = delete;
  Hdf5Handle &operator=(const Hdf5Handle &) = delete;
  ~Hdf5Handle()
  {
    if (is_valid())
      H5Idec_ref(identifier);
  }

  bool is_valid() const { return identifier >= 0; }
  operator hid_t() const { return identifier; }

private:
  hid_t identifier;
};

struct Hdf5Dataset
{
  /// Without the first '/'.
  std::string path;
  std::vector<std::size_t> shape;
  /// What it is read as.
  NumberType type;
};

/// An open file. While it lives, HDF5 prints no errors. Throws FileError.
class Hdf5File
{
public:
  explicit Hdf5File(const std::filesystem::path &name);

  /// Those that hold numbers or booleans, by name.
  std::vector<Hdf5Dataset> datasets() const;

  /// Each is empty if there is no such short list or text.
  std::vector<double> dataset_numbers(const std::string &path) const;
  std::vector<double> attribute_numbers(const std::string &path, const std::string &name) const;
  std::string attribute_text(const std::string &path, const std::string &name) const;

  /// Refuses a virtual dataset that lacks a file, since HDF5 would make up its pixels. `folder`
  /// holds this file.
  void check_sources(const Hdf5Dataset &dataset, const std::filesystem::path &folder) const;

  /// The lengths of a chunk, or ones. Refuses a compression that cannot be decoded.
  std::vector<std::size_t> chunk_shape(const Hdf5Dataset &dataset) const;
  void read(const Hdf5Dataset &dataset, const std::vector<hsize_t> &first,
            const std::vector<hsize_t> &counts, char *numbers) const;

private:
  class Silence
  {
  public:
    Silence();
    Silence(const Silence &) = delete;
    Silence &operator=(const Silence &) = delete;
    ~Silence();

  private:
    H5E_auto2_t printer = nullptr;
    void *printer_data = nullptr;
  };

  Silence silence;
  Hdf5Handle file;
};
} // namespace latincut::images
