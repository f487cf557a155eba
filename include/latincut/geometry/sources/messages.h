#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace latincut
{
/// What is wrong with a geometry file. The key's place and the file's name are put before it on the
/// way to the user.
class FileError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/// The error for a file that ends too early; `evidence` says how that shows.
FileError truncated_file(const std::string &evidence);

std::string comma_separated(const std::vector<std::string> &words);

/// Six significant digits.
std::string short_number(double value);
} // namespace latincut
