#pragma once

#include <filesystem>

namespace weft {

/// A file that is written under another name and takes its own only when it is whole, so that a failed
/// run leaves the last good one in place. What is not a regular file, such as /dev/null, is written directly.
class StagedFile {
 public:
  /// Throws Refusal.
  explicit StagedFile(const std::filesystem::path& path);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  /// Where to write.
  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }
  /// Throws Refusal.
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;
};

/// Writes all of `bytes` to the disk, or leaves `path` as it was. Makes its folder. Throws Refusal.
void write_file_whole(const std::filesystem::path& path, std::string_view bytes);

}  // namespace weft
