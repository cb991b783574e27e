#pragma once

#include <filesystem>
#include <memory>
#include <utility>

namespace weft::platform {

/// A private file that exists only as long as this object does. On Linux it is kept in memory.
/// Thread-safe: yes. Real-time safe: no.
class ScratchFile {
 public:
  /// Returns an empty file, or null if the system cannot make one.
  static std::unique_ptr<ScratchFile> create();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  /// Open for reading and writing.
  [[nodiscard]] int descriptor() const { return descriptor_; }
  /// For libraries that open files by name. Each opening has its own position in the file.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  ScratchFile(int descriptor, std::filesystem::path path) : descriptor_(descriptor), path_(std::move(path)) {}

  int descriptor_;
  std::filesystem::path path_;
};

}  // namespace weft::platform
