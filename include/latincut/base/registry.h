#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace latincut
{
/// The variants of one kind of feature, by the name that users type. A variant's own source file
/// adds it with a static `Registry<Entry>::Add` object.
template <typename Entry>
class Registry
{
public:
  struct Add
  {
    Add(const std::string &name, Entry entry) { entries().emplace(name, std::move(entry)); }
  };

  static std::map<std::string, Entry> &entries()
  {
    static std::map<std::string, Entry> all;
    return all;
  }

  static std::vector<std::string> names()
  {
    std::vector<std::string> result;
    for (const auto &entry : entries())
      result.push_back(entry.first);
    return result;
  }
};
} // namespace latincut
