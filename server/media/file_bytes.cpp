#include "media/file_bytes.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/refusal.h"

namespace weft {
namespace {

Refusal unreadable_file() {
  return {Fault::kFile, "it cannot be read: {}", std::generic_category().message(errno)};
}

}  // namespace

uint64_t number_at(std::string_view bytes, size_t offset, size_t size, ByteOrder order) {
  if (offset > bytes.size() || size > bytes.size() - offset) return 0;
  uint64_t number = 0;
  for (size_t i = 0; i < size; ++i)
    number = number << 8 |
             static_cast<uint8_t>(bytes[offset + (order == ByteOrder::kBigEndian ? i : size - 1 - i)]);
  return number;
}

FileBytes::FileBytes(const std::filesystem::path& path)
    : file_(std::fopen(path.c_str(), "rbe"), std::fclose) {
  struct stat status {};
  if (!file_ || fstat(fileno(file_.get()), &status) != 0) throw unreadable_file();
  size_ = status.st_size;
}

std::string_view FileBytes::at(uint64_t offset, size_t count) {
  if (offset >= size_) return {};
  count = std::min<uint64_t>({count, kMaxReadBytes, size_ - offset});
  if (offset < window_offset_ || offset + count > window_offset_ + window_.size()) {
    window_.resize(2 * kMaxReadBytes);
    const ssize_t got =
        pread(fileno(file_.get()), window_.data(), window_.size(), static_cast<off_t>(offset));
    if (got < 0) throw unreadable_file();
    if (static_cast<size_t>(got) < count) throw Refusal(Fault::kFile, "it shrank while it was read");
    window_.resize(got);
    window_offset_ = offset;
  }
  return std::string_view(window_).substr(offset - window_offset_, count);
}

size_t FileBytes::hash() {
  constexpr uint64_t kMaxHashedBytes = 1 << 30;  // so that a vast file is still refused quickly
  size_t sum = size_;
  for (uint64_t offset = 0; offset < std::min(size_, kMaxHashedBytes); offset += kMaxReadBytes)
    sum = sum * 1'000'003 + std::hash<std::string_view>{}(at(offset));
  return sum;
}

}  // namespace weft
