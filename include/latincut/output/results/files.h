#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace latincut
{
/// Writes under a temporary name and renames, so that the file is never seen half written. Throws
/// SystemError.
void write_file(const std::filesystem::path &file, const std::vector<std::string_view> &content);

/// Collective. The same for a file whose sections each consist of all ranks' bytes, in the order of
/// the ranks. No rank holds more than one other's at a time. The file also survives a power cut.
void write_shared_file(const std::filesystem::path &file,
                       const std::vector<std::string_view> &sections);

/// Collective: rank 0 writes.
void write_file_on_root(const std::filesystem::path &file, const std::string &content);

/// Collective. Makes the folder and throws an InputError if files cannot be written in it.
void prepare_folder(const std::filesystem::path &folder);

/// Whether a run that writes into `folder` would replace or remove the file.
bool is_result_file(const std::filesystem::path &file, const std::filesystem::path &folder);

/// Collective. Removes the files that an earlier run wrote, which are known by their names, and no
/// others. With `kept_steps` > 0, the checkpoint, interfaces.csv and the fields of that many steps
/// stay.
void remove_old_results(const std::filesystem::path &folder, unsigned int kept_steps = 0);

/// Collective. The same for the folders of an earlier study's runs.
void remove_old_study(const std::filesystem::path &folder);

/// Collective. The same for the files of --check alone.
void remove_old_check(const std::filesystem::path &folder);

/// Collective. Renames an earlier run's `stem`.json to `stem`.previous.json, in a study's folders
/// too, so that no script takes it for the result of a run that is refused or killed.
void set_aside_summary(const std::filesystem::path &folder, const std::string &stem = "summary");

/// The folder of a study's run, counted from 1.
std::filesystem::path study_run_folder(const std::filesystem::path &folder, std::size_t run);
} // namespace latincut
