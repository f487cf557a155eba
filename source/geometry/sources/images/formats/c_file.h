#pragma once

#include <latincut/geometry/sources/messages.h>

#include <cstdio>
#include <filesystem>
#include <memory>

namespace latincut::images
{
struct CloseCFile
{
  void operator()(std::FILE *file) const { std::fclose(file); }
};

/// An open file, as libraries in C take it.
using CFile = std::unique_ptr<std::FILE, CloseCFile>;

inline CFile open_c_file(const std::filesystem::path &name)
{
  CFile file(std::fopen(name.c_str(), "rb"));
  if (!file)
    throw FileError("it cannot be opened. Check its permissions");
  return file;
}
} // namespace latincut::images
