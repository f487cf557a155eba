#pragma once

#include <random>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace latincut::tests
{
using Texts = std::vector<std::string>;

/// Fails the case.
inline void require(const bool holds, const std::string &what)
{
  if (!holds)
    throw std::logic_error(what);
}

/// Damages the content of a file, in the same way for the same seed.
class Mutator
{
public:
  /// Both lists hold pieces of the format: those that give it structure, and those of its values.
  Mutator(const unsigned long seed, Texts syntax, Texts values)
      : random(seed), syntax(std::move(syntax)), values(std::move(values))
  {
  }

  std::size_t below(const std::size_t bound) { return random() % bound; }

  const std::string &one_of(const Texts &texts) { return texts[below(texts.size())]; }

  std::string mutated(std::string text, const Texts &samples)
  {
    for (std::size_t changes = 1 + below(3); changes > 0; --changes)
    {
      const std::size_t position = below(text.size() + 1);
      const std::string &other = one_of(samples);
      const std::size_t other_position = below(other.size() + 1);
      const std::size_t length = 1 + below(below(2) == 0 ? 3 : 60);
      const std::size_t kind = below(16);
      if (kind < 6)
        text.insert(position, one_of(below(2) == 0 ? syntax : values));
      else if (kind < 9)
        text.erase(position, length);
      else if (kind < 11)
        text.insert(position, other, other_position, length);
      else if (kind < 13)
        text.replace(position, 1, 1, static_cast<char>(below(256)));
      else if (kind == 13)
        text.resize(position);
      else if (kind == 14)
        text.insert(position, repeated(one_of(values)));
      else
        text = widened(text);
    }
    return text;
  }

  /// These reach further into a formula parser than damaged formulas do.
  std::string values_in_a_row()
  {
    std::string text;
    for (std::size_t count = 1 + below(6); count > 0; --count)
      text += one_of(values);
    return text;
  }

private:
  std::string repeated(const std::string &part)
  {
    std::string text;
    for (std::size_t count = below(400); count > 0; --count)
      text += part;
    return text;
  }

  /// As UTF-16 or UTF-32, in either byte order.
  std::string widened(const std::string &text)
  {
    const std::size_t width = below(2) == 0 ? 2 : 4;
    const std::size_t offset = below(2) * (width - 1);
    std::string bytes(width * text.size(), '\0');
    for (std::size_t index = 0; index < text.size(); ++index)
      bytes[width * index + offset] = text[index];
    return bytes;
  }

  std::mt19937_64 random;
  Texts syntax;
  Texts values;
};
} // namespace latincut::tests
