#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace weft {

enum class ByteOrder { kBigEndian, kLittleEndian };

/// The unsigned integer of `size` bytes at `offset`, or 0 if it would run past the end.
uint64_t number_at(std::string_view bytes, size_t offset, size_t size,
                   ByteOrder order = ByteOrder::kBigEndian);

/// Whether `bytes` has `mark` at `offset`.
inline bool has_mark(std::string_view bytes, size_t offset, std::string_view mark) {
  return offset <= bytes.size() && bytes.substr(offset).starts_with(mark);
}

/// Reads any part of a file without holding all of it in memory.
class FileBytes {
 public:
  static constexpr size_t kMaxReadBytes = 1 << 16;

  /// Throws Refusal.
  explicit FileBytes(const std::filesystem::path& path);

  [[nodiscard]] uint64_t size() const { return size_; }
  /// Up to `count` bytes, and no more than kMaxReadBytes. They are valid until the next call.
  std::string_view at(uint64_t offset, size_t count = kMaxReadBytes);
  /// Of all the bytes, or of the first GiB and the size. It tells one file from another, but is not proof
  /// against forgery.
  size_t hash();

 private:
  std::unique_ptr<FILE, int (*)(FILE*)> file_;
  uint64_t size_ = 0;
  uint64_t window_offset_ = 0;
  std::string window_;
};

}  // namespace weft
