#include <vorbis/vorbisenc.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "device/sound_writer.h"
#include "media/sound_files/vorbis_order.h"

namespace weft {
namespace {

constexpr float kVorbisQuality = 0.4F;
/// Any will do. It is fixed so that equal renders have equal bytes.
constexpr int kOggSerialNumber = 0x5765'6674;
/// libvorbis copies each block onto the stack.
constexpr size_t kMaxVorbisBlockFrames = 4096;

/// The libraries' structures, each of which may be cleared before it is set up.
struct VorbisState {
  vorbis_info info{};
  vorbis_dsp_state encoder{};
  vorbis_block block{};
  ogg_stream_state stream{};

  ~VorbisState() {
    ogg_stream_clear(&stream);
    vorbis_block_clear(&block);
    vorbis_dsp_clear(&encoder);
    vorbis_info_clear(&info);
  }
};

class VorbisWriter : public SoundWriter {
 public:
  VorbisWriter(const std::filesystem::path& path, AudioFormat format)
      : channels_(format.channels), places_(vorbis_channel_places(format.channels)) {
    vorbis_info& info = state_.info;
    vorbis_info_init(&info);
    // With coupling, libvorbis takes six channels for 5.1, and keeps only the bass of one.
    int coupling = format.channels == 2 ? 1 : 0;
    if (vorbis_encode_setup_vbr(&info, format.channels, format.sample_rate, kVorbisQuality) != 0 ||
        vorbis_encode_ctl(&info, OV_ECTL_COUPLING_SET, &coupling) != 0 ||
        vorbis_encode_setup_init(&info) != 0) {
      throw Refusal(Fault::kFile, "a .ogg file cannot hold {} channels at {} Hz; use .wav", format.channels,
                    format.sample_rate);
    }
    file_.reset(std::fopen(path.c_str(), "wbe"));
    if (!file_) fail();
    vorbis_analysis_init(&state_.encoder, &info);
    vorbis_block_init(&state_.encoder, &state_.block);
    ogg_stream_init(&state_.stream, kOggSerialNumber);
    vorbis_comment comment{};
    std::array<ogg_packet, 3> headers{};
    vorbis_analysis_headerout(&state_.encoder, &comment, headers.data(), &headers[1], &headers[2]);
    for (ogg_packet& header : headers) ogg_stream_packetin(&state_.stream, &header);
    write_pages(ogg_stream_flush);
  }

  void write(std::span<const float> samples) override {
    while (!samples.empty()) {
      const size_t frames = std::min(samples.size() / channels_, kMaxVorbisBlockFrames);
      float** buffers = vorbis_analysis_buffer(&state_.encoder, static_cast<int>(frames));
      for (size_t channel = 0; channel < channels_; ++channel) {
        float* buffer = buffers[places_.empty() ? channel : places_[channel]];
        for (size_t i = 0; i < frames; ++i) buffer[i] = samples[i * channels_ + channel];
      }
      encode(static_cast<int>(frames));
      samples = samples.subspan(frames * channels_);
    }
  }

  void checkpoint() override {
    if (!file_) return;
    write_pages(ogg_stream_flush);
    if (std::fflush(file_.get()) != 0) fail();
  }

  void close() override {
    encode(0);
    write_pages(ogg_stream_flush);
    if (std::fclose(file_.release()) != 0) fail();
  }

 private:
  [[noreturn]] static void fail() {
    throw Refusal(Fault::kFile, "{}", std::generic_category().message(errno));
  }

  /// 0 frames end the stream.
  void encode(int frames) {
    vorbis_analysis_wrote(&state_.encoder, frames);
    while (vorbis_analysis_blockout(&state_.encoder, &state_.block) == 1) {
      vorbis_analysis(&state_.block, nullptr);
      vorbis_bitrate_addblock(&state_.block);
      for (ogg_packet packet{}; vorbis_bitrate_flushpacket(&state_.encoder, &packet) == 1;)
        ogg_stream_packetin(&state_.stream, &packet);
      write_pages(ogg_stream_pageout);
    }
  }

  void write_pages(int (*next_page)(ogg_stream_state*, ogg_page*)) {
    for (ogg_page page{}; next_page(&state_.stream, &page) != 0;) {
      if (std::fwrite(page.header, page.header_len, 1, file_.get()) != 1 ||
          (page.body_len > 0 && std::fwrite(page.body, page.body_len, 1, file_.get()) != 1))
        fail();
    }
  }

  size_t channels_;
  std::vector<int> places_;
  VorbisState state_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
};

}  // namespace

std::unique_ptr<SoundWriter> create_vorbis_file(const std::filesystem::path& path, AudioFormat format) {
  return std::make_unique<VorbisWriter>(path, format);
}

}  // namespace weft
