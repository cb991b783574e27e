#ifdef WEFT_HAS_WEBP
#include <webp/decode.h>
#include <webp/demux.h>
#endif

#include "base/warnings.h"
#include "media/picture_files/exif.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {

#ifdef WEFT_HAS_WEBP

namespace {

class WebpDecoder : public PictureDecoder {
 public:
  explicit WebpDecoder(std::string_view bytes) {
    const WebPData data{reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()};
    const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> parts(WebPDemux(&data), WebPDemuxDelete);
    WebPIterator frame{};
    if (!parts || WebPDemuxGetFrame(parts.get(), 1, &frame) == 0)
      throw damaged_picture("its chunks do not add up");
    pixels_ = frame.fragment;
    size = {frame.width, frame.height};
    check_picture_size(size);
    if (frame.num_frames > 1)
      warn("it is an animation, and only the first of its {} frames is used", frame.num_frames);
    if (WebPChunkIterator exif{}; WebPDemuxGetChunk(parts.get(), "EXIF", 1, &exif) != 0)
      orientation_ = orientation_in_exif({reinterpret_cast<const char*>(exif.chunk.bytes), exif.chunk.size});
    if (WebPInitDecoderConfig(&config_) == 0 ||
        WebPGetFeatures(pixels_.bytes, pixels_.size, &config_.input) != VP8_STATUS_OK)
      throw damaged_picture("its header is wrong");
  }

  /// libwebp reduces as it decodes, but holds a lossless picture, or the opacity, at full size.
  [[nodiscard]] size_t working_bytes(int reduction) const override {
    constexpr int kLossless = 2;
    const bool whole = config_.input.format == kLossless || config_.input.has_alpha != 0;
    return 4 * size.reduced(reduction).pixels() + (whole ? 4 * size.pixels() : 0);
  }

  Picture decode(int reduction) override {
    const PictureSize reduced = size.reduced(reduction);
    std::vector<uint8_t> rgba(4 * reduced.pixels());
    config_.options.use_scaling = reduction > 1 ? 1 : 0;
    config_.options.scaled_width = static_cast<int>(reduced.width);
    config_.options.scaled_height = static_cast<int>(reduced.height);
    config_.output.colorspace = MODE_RGBA;
    config_.output.is_external_memory = 1;
    config_.output.u.RGBA = {rgba.data(), static_cast<int>(4 * reduced.width), rgba.size()};
    const VP8StatusCode status = WebPDecode(pixels_.bytes, pixels_.size, &config_);
    if (status == VP8_STATUS_OUT_OF_MEMORY) throw std::bad_alloc();
    if (status != VP8_STATUS_OK) throw damaged_picture("libwebp cannot decode its pixels");
    PictureBuilder builder(reduced, orientation_, 1);
    builder.add_rows(rgba.data());
    return builder.finish();
  }

 private:
  WebPData pixels_{};
  WebPDecoderConfig config_{};
  int orientation_ = 1;
};

}  // namespace

PictureDecoderPtr open_webp(std::string_view bytes) { return std::make_unique<WebpDecoder>(bytes); }

#else

PictureDecoderPtr open_webp(std::string_view /*bytes*/) {
  throw Refusal(Fault::kFile, "it is a WebP picture, and this Weft was built without libwebp");
}

#endif

}  // namespace weft
