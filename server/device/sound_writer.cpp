#include "device/sound_writer.h"

#include <sndfile.h>

#include <map>

#include "base/refusal.h"
#include "base/text.h"

namespace weft {
namespace {

class SndfileWriter : public SoundWriter {
 public:
  SndfileWriter(const std::filesystem::path& path, SF_INFO info)
      : file_(sf_open(path.c_str(), SFM_WRITE, &info), sf_close),
        // An AIFF's sizes have 32 bits, and libsndfile would let them wrap.
        room_samples_((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_AIFF
                          ? (UINT32_MAX - 4096) / sizeof(float)
                          : INT64_MAX) {
    if (!file_) throw Refusal(Fault::kFile, "{}", sf_strerror(nullptr));
    sf_command(file_.get(), SFC_SET_CLIPPING, nullptr,
               (info.format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_24 ? SF_TRUE : SF_FALSE);
    sf_command(file_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr,
               SF_FALSE);  // its time stamp would make equal renders differ
  }

  void write(std::span<const float> samples) override {
    const auto count = static_cast<sf_count_t>(samples.size());
    if ((room_samples_ -= count) < 0)
      throw Refusal(Fault::kLimit, "an AIFF file cannot pass 4 GiB; use .wav");
    if (sf_write_float(file_.get(), samples.data(), count) == count) return;
    throw Refusal(Fault::kFile, "{}",
                  sf_error(file_.get()) != 0 ? sf_strerror(file_.get()) : "the disk may be full");
  }

  void checkpoint() override { sf_command(file_.get(), SFC_UPDATE_HEADER_NOW, nullptr, 0); }

  void close() override {
    if (const int error = sf_close(file_.release()))
      throw Refusal(Fault::kFile, "{}", sf_error_number(error));
  }

 private:
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_;
  int64_t room_samples_;
};

}  // namespace

std::unique_ptr<SoundWriter> create_sound_file(const std::filesystem::path& path,
                                               const std::string& extension, AudioFormat format) {
  const std::string kind = lower_case(extension);
  if (kind == ".wav" || kind.empty()) return create_wav_file(path, format);
  if (kind == ".ogg") return create_vorbis_file(path, format);
  const std::map<std::string, int> encodings = {{".aif", SF_FORMAT_AIFF | SF_FORMAT_FLOAT},
                                                {".aiff", SF_FORMAT_AIFF | SF_FORMAT_FLOAT},
                                                {".caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT},
                                                {".w64", SF_FORMAT_W64 | SF_FORMAT_FLOAT},
                                                {".flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24}};
  const auto encoding = encodings.find(kind);
  if (encoding == encodings.end()) {
    throw Refusal(Fault::kFile,
                  "'{}' is not a format that Weft writes; use .wav, .aiff, .caf, .w64, .flac or .ogg",
                  extension);
  }
  const SF_INFO info{0, format.sample_rate, format.channels, encoding->second, 0, 0};
  if (sf_format_check(&info) == 0)
    throw Refusal(Fault::kFile, "a {} file cannot hold {} channels; use .wav", kind, format.channels);
  return std::make_unique<SndfileWriter>(path, info);
}

}  // namespace weft
