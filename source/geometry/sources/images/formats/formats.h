#pragma once

#include "stored_image.h"

namespace latincut::images
{
/// Reads a header, and asks `choice` if the file holds several images. Throws a FileError.
using Opener = StoredImage (*)(const std::filesystem::path &file, Choice &choice);

StoredImage open_bmp(const std::filesystem::path &file, Choice &choice);
StoredImage open_folder(const std::filesystem::path &folder, Choice &choice);
StoredImage open_hdf5(const std::filesystem::path &file, Choice &choice);
StoredImage open_jpeg(const std::filesystem::path &file, Choice &choice);
StoredImage open_meta_image(const std::filesystem::path &file, Choice &choice);
StoredImage open_nifti(const std::filesystem::path &file, Choice &choice);
StoredImage open_npy(const std::filesystem::path &file, Choice &choice);
StoredImage open_nrrd(const std::filesystem::path &file, Choice &choice);
StoredImage open_png(const std::filesystem::path &file, Choice &choice);
StoredImage open_pnm(const std::filesystem::path &file, Choice &choice);
StoredImage open_tiff(const std::filesystem::path &file, Choice &choice);
StoredImage open_vti(const std::filesystem::path &file, Choice &choice);

/// By the extension.
Opener opener_of(const std::filesystem::path &file);

/// Opens the file and settles its component. Refuses a key that selects nothing.
StoredImage open_image(Opener open, const std::filesystem::path &file,
                       const ImageSelection &selection);

Image read_whole_image(Opener open, const std::filesystem::path &file);
} // namespace latincut::images
