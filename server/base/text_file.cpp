#include "base/text_file.h"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "base/refusal.h"
#include "base/text.h"
#include "base/warnings.h"

namespace weft {
namespace {

using namespace std::string_view_literals;

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const size_t length = utf8_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

constexpr const char* kGuessedEncoding = "WINDOWS-1252";

/// iconv's name for the encoding of `bytes`, or null for UTF-8.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // UTF-16 with no byte-order mark is recognised by its first character: if that is ASCII, one byte is zero.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return is_utf8(bytes) ? nullptr : kGuessedEncoding;
}

std::string convert_to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw Refusal(Fault::kFile, "this system cannot read {}; save the file as UTF-8", encoding);
  }
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t in_left = bytes.size();
  size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) throw Refusal(Fault::kFile, "it is not text in UTF-8 or {}; save it as UTF-8", encoding);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string read_file(const std::filesystem::path& path, size_t max_bytes) {
  const auto failure = [&] {
    const std::string cause = std::generic_category().message(errno);
    return Refusal(Fault::kFile, "cannot read {}: {}", path.string(), cause);
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw failure();
  const auto check_size = [&](uintmax_t size) {
    if (size > max_bytes)
      throw Refusal(Fault::kLimit, "{} is above the limit of {} MiB", path.string(), max_bytes >> 20);
  };
  std::string bytes;
  std::error_code unknown;  // a pipe has no size
  if (const uintmax_t size = std::filesystem::file_size(path, unknown); !unknown) {
    check_size(size);
    bytes.reserve(size);
  }
  std::array<char, 16384> piece{};
  while (const size_t count = std::fread(piece.data(), 1, piece.size(), file.get())) {
    check_size(bytes.size() + count);
    bytes.append(piece.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw failure();
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  const char* encoding = encoding_of(bytes);
  const std::string utf8 = encoding != nullptr ? convert_to_utf8(std::string(bytes), encoding) : "";
  std::string_view rest = encoding != nullptr ? utf8 : bytes;
  if (rest.find('\0') != std::string_view::npos) throw Refusal(Fault::kFile, "it is not a text file");
  if (encoding != nullptr && std::string_view(encoding) == kGuessedEncoding)
    warn("it is not UTF-8, so it is read as Windows-1252; if letters come out wrong, save it as UTF-8");

  struct Replacement {
    std::string_view from, to;
  };
  // A file that was joined from two may have a byte-order mark inside. 0x1A ends DOS text files.
  constexpr std::array<Replacement, 6> kReplacements = {
      {{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\uFEFF", ""}, {"\u00A0", " "}, {"\x1A", ""}}};
  std::string text;
  text.reserve(rest.size());
  while (!rest.empty()) {
    Replacement next{rest.substr(0, 1), rest.substr(0, 1)};
    for (const Replacement& replacement : kReplacements) {
      if (rest[0] != replacement.from[0] || !rest.starts_with(replacement.from)) continue;
      next = replacement;
      break;
    }
    text += next.to;
    rest.remove_prefix(next.from.size());
  }
  return text;
}

std::string read_text_file(const std::filesystem::path& path, size_t max_bytes) {
  const std::string bytes = read_file(path, max_bytes);
  try {
    const WarningPlace place(path.filename().string());
    return decode_text(bytes);
  } catch (const Refusal& refusal) {
    throw Refusal(refusal.fault(), "{}: {}", path.string(), refusal.what());
  }
}

}  // namespace weft
