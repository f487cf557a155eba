#pragma once

#include <latincut/geometry/sources/images/image_files.h>

namespace latincut::images
{
/// Several things of one kind in a file, of which one is to be read.
struct Alternatives
{
  /// In the plural, as in "time points".
  std::string kind;
  std::size_t count = 1;
  /// Of the first ones; the others have just their numbers.
  std::vector<std::string> names = {};

  std::string as_text() const;
};

/// Answers a reader's questions from the keys Array and Channel. A key that is not set will do if
/// there is nothing to choose from; else the FileError lists the alternatives.
class Choice
{
public:
  explicit Choice(ImageSelection selection) : wanted(std::move(selection)) {}

  std::size_t array(const Alternatives &alternatives);
  std::size_t channel(const Alternatives &alternatives);

  /// For an image that is made of others, which have chosen their channel themselves.
  void leave_channel_to_parts() { asked_for_channel = true; }

  const ImageSelection &selection() const { return wanted; }
  bool has_array() const { return !wanted.array.empty(); }
  bool has_channel() const { return !wanted.channel.empty(); }
  bool was_asked_for_array() const { return asked_for_array; }
  bool was_asked_for_channel() const { return asked_for_channel; }

  /// array(), but if Array is not set and just one is `likely`, that one. Unless labels are wanted,
  /// which makes that plain, a warning says so.
  std::size_t array(const Alternatives &alternatives, const std::vector<std::size_t> &likely,
                    std::vector<std::string> &warnings);

private:
  ImageSelection wanted;
  bool asked_for_array = false;
  bool asked_for_channel = false;
};
} // namespace latincut::images
