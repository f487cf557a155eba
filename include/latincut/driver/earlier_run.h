#pragma once

#include <latincut/base/log.h>
#include <latincut/driver/command_line.h>

#include <filesystem>

/// What a run does about the files that an earlier one has left in its folder.
namespace latincut
{
/// The output folder of a command whose parameter file is refused, as far as its text tells.
std::filesystem::path presumed_folder(const CommandLine &command);

/// Collective. Puts the folder's log.txt at the start of the transcript.
void continue_log(const std::filesystem::path &folder, Log &log);
} // namespace latincut
