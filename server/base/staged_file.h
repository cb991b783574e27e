#pragma once

#include <filesystem>

namespace weft {

/// Replaces a file atomically: the caller writes a draft, and `commit` renames it, so a failed run leaves the
/// old file in place. A path that is not a regular file, such as /dev/null, is written directly.
class StagedFile {
 public:
  /// Throws Refusal.
  explicit StagedFile(const std::filesystem::path& path);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  /// The path to write to. It is removed unless `commit` is called.
  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }
  /// Moves the draft to the final path. Throws Refusal.
  void commit();

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;
};

/// Writes all of `bytes` to the disk, or leaves `path` as it was. Makes its folder. Throws Refusal.
void write_file_whole(const std::filesystem::path& path, std::string_view bytes);

}  // namespace weft
