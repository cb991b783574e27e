#include <fcntl.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <system_error>
#include <utility>

#include "base/assert.h"
#include "base/refusal.h"
#include "device/sound_writer.h"

namespace weft {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are written as they lie in memory");

class WavWriter : public SoundWriter {
 public:
  WavWriter(const std::filesystem::path& path, AudioFormat format, uint64_t riff_limit_bytes)
      : file_(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)),
        format_(format),
        riff_limit_bytes_(riff_limit_bytes) {
    if (file_ < 0) fail();
  }
  WavWriter(const WavWriter&) = delete;
  WavWriter& operator=(const WavWriter&) = delete;
  ~WavWriter() override {
    if (file_ >= 0) ::close(file_);
  }

  void write(std::span<const float> samples) override {
    WEFT_ASSERT(samples.size() % format_.channels == 0);
    write_at(kHeaderBytes + data_bytes_,
             {reinterpret_cast<const char*>(samples.data()), samples.size_bytes()});
    data_bytes_ += samples.size_bytes();
  }

  // EBU Tech 3306: a JUNK chunk keeps room for the 64-bit sizes that RF64 needs.
  void checkpoint() override {
    const uint64_t riff_bytes = kHeaderBytes - 8 + data_bytes_;
    const bool rf64 = riff_bytes > riff_limit_bytes_;
    const uint64_t frame_bytes = sizeof(float) * format_.channels;
    std::string header;
    const auto append_number = [&](uint64_t value, size_t bytes) {
      header.append(reinterpret_cast<const char*>(&value), bytes);
    };
    const auto append_chunk_header = [&](const char* name, uint64_t size) {
      header += name;
      append_number(size, 4);
    };
    append_chunk_header(rf64 ? "RF64" : "RIFF", rf64 ? UINT32_MAX : riff_bytes);
    header += "WAVE";
    append_chunk_header(rf64 ? "ds64" : "JUNK", 28);
    for (const uint64_t size : {riff_bytes, data_bytes_, data_bytes_ / frame_bytes})
      append_number(rf64 ? size : 0, 8);
    append_number(0, 4);
    append_chunk_header("fmt ", 18);
    append_number(3, 2);  // IEEE float
    append_number(format_.channels, 2);
    append_number(format_.sample_rate, 4);
    append_number(format_.sample_rate * frame_bytes, 4);
    append_number(frame_bytes, 2);
    append_number(32, 2);
    append_number(0, 2);
    append_chunk_header("fact", 4);
    append_number(rf64 ? UINT32_MAX : data_bytes_ / frame_bytes, 4);
    append_chunk_header("data", rf64 ? UINT32_MAX : data_bytes_);
    WEFT_ASSERT(header.size() == kHeaderBytes);
    write_at(0, header);
  }

  void close() override {
    checkpoint();
    if (::close(std::exchange(file_, -1)) != 0) fail();
  }

 private:
  static constexpr uint64_t kHeaderBytes = 94;

  [[noreturn]] static void fail() {
    throw Refusal(Fault::kFile, "{}", std::generic_category().message(errno));
  }

  void write_at(uint64_t offset, std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = pwrite(file_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (written < 0 && errno == EINTR) continue;
      if (written <= 0) fail();
      bytes.remove_prefix(written);
      offset += written;
    }
  }

  int file_;
  AudioFormat format_;
  uint64_t riff_limit_bytes_;
  uint64_t data_bytes_ = 0;
};

}  // namespace

std::unique_ptr<SoundWriter> create_wav_file(const std::filesystem::path& path, AudioFormat format,
                                             uint64_t riff_limit_bytes) {
  auto writer = std::make_unique<WavWriter>(path, format, riff_limit_bytes);
  writer->checkpoint();
  return writer;
}

}  // namespace weft
