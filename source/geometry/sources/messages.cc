#include <latincut/geometry/sources/messages.h>

#include <boost/algorithm/string/join.hpp>

#include <sstream>

namespace latincut
{
FileError truncated_file(const std::string &evidence)
{
  return FileError{"it is truncated: " + evidence + ". Copy or export it again"};
}

std::string comma_separated(const std::vector<std::string> &words)
{
  return boost::algorithm::join(words, ", ");
}

std::string short_number(const double value)
{
  std::ostringstream text;
  text << (value == 0 ? 0. : value);
  return text.str();
}
} // namespace latincut
