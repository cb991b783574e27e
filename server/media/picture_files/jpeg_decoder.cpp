#include <algorithm>
#include <csetjmp>
#include <cstdio>
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include "base/warnings.h"
#include "media/picture_files/exif.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {
namespace {

/// libjpeg can divide each side by this while it decodes.
constexpr int kMaxJpegScaling = 8;
/// Each scan passes over the whole picture, so a small file with thousands would take minutes.
constexpr int kMaxJpegScans = 100;

class JpegDecoder : public PictureDecoder {
 public:
  explicit JpegDecoder(std::string_view bytes) : orientation_(exif_orientation(bytes)) {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = [](j_common_ptr jpeg) {
      std::longjmp(static_cast<JpegDecoder*>(jpeg->client_data)->on_error_, 1);
    };
    // Of its warnings, these mean that pixels are missing. The others are about bytes that do no harm.
    errors_.emit_message = [](j_common_ptr jpeg, int /*level*/) {
      JpegDecoder& self = *static_cast<JpegDecoder*>(jpeg->client_data);
      const int code = jpeg->err->msg_code;
      if (code == JWRN_JPEG_EOF) self.ran_out_ = true;
      if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC)
        self.damaged_ = true;
    };
    call([&] {
      jpeg_create_decompress(&jpeg_);
      jpeg_mem_src(&jpeg_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
      jpeg_read_header(&jpeg_, TRUE);
      has_many_scans_ = jpeg_has_multiple_scans(&jpeg_) != FALSE;
    });
    size = {jpeg_.image_width, jpeg_.image_height};
    check_picture_size(size);
  }

  [[nodiscard]] size_t working_bytes(int /*reduction*/) const override {
    size_t blocks = 0;
    for (int i = 0; has_many_scans_ && i < jpeg_.num_components; ++i)
      blocks += size_t{jpeg_.comp_info[i].width_in_blocks} * jpeg_.comp_info[i].height_in_blocks;
    return blocks * sizeof(JBLOCK);
  }

  Picture decode(int reduction) override {
    const int scaling = std::min(reduction, kMaxJpegScaling);
    const bool is_cmyk = jpeg_.num_components == 4;
    jpeg_.scale_denom = scaling;
    jpeg_.out_color_space = is_cmyk ? JCS_CMYK : JCS_EXT_RGBA;
    jpeg_.buffered_image = jpeg_.progressive_mode;
    call([&] { jpeg_start_decompress(&jpeg_); });
    if (jpeg_.progressive_mode != FALSE) read_scans();

    PictureBuilder builder({jpeg_.output_width, jpeg_.output_height}, orientation_, reduction / scaling);
    std::vector<uint8_t> rgba(size_t{4} * jpeg_.output_width);
    JSAMPROW row = rgba.data();
    while (jpeg_.output_scanline < jpeg_.output_height) {
      call([&] { jpeg_read_scanlines(&jpeg_, &row, 1); });
      // Adobe's CMYK is stored inverted, so each colour is its channel times K.
      for (size_t i = 0; is_cmyk && i < rgba.size(); ++i)
        rgba[i] = i % 4 == 3 ? 255 : static_cast<uint8_t>((rgba[i] * rgba[i | 3] + 127) / 255);
      builder.add_row(row);
    }
    if (damaged_ && ran_out_) throw damaged_picture("its pixels end early");
    if (damaged_) warn("it is damaged or cut off, so part of it is wrong or grey");
    // What follows the pixels is not read: some phones put a trailer there, in place of the end marker.
    return builder.finish();
  }

  /// In place of `decode`. Throws Refusal unless all of the file, up to its end marker, is as it should be.
  void check() {
    jpeg_.buffered_image = TRUE;
    call([&] { jpeg_start_decompress(&jpeg_); });
    while (read_more() != JPEG_REACHED_EOI) {
    }
    if (damaged_ || ran_out_) throw damaged_picture("its pixels or its end marker are missing");
  }

 private:
  struct Decompressor : jpeg_decompress_struct {
    ~Decompressor() { jpeg_destroy_decompress(this); }
  };

  /// libjpeg reports an error by jumping out of `work`, which must therefore own nothing.
  template <typename Work>
  void call(Work work) {
    if (setjmp(on_error_) == 0) return work();
    const int code = errors_.msg_code;
    if (code == JERR_OUT_OF_MEMORY) throw std::bad_alloc();
    std::array<char, JMSG_LENGTH_MAX> text{};
    errors_.format_message(reinterpret_cast<j_common_ptr>(&jpeg_), text.data());
    if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED || code == JERR_CONVERSION_NOTIMPL)
      throw Refusal(Fault::kFile, "it is a kind of JPEG that is unsupported ({}); save it as a plain one",
                    text.data());
    throw damaged_picture(text.data());
  }

  [[nodiscard]] bool has_all_scans() const {
    return std::all_of(jpeg_.coef_bits, jpeg_.coef_bits + jpeg_.num_components, [](const auto& bits_missing) {
      return std::ranges::count(bits_missing, 0) == DCTSIZE2;
    });
  }

  /// Returns libjpeg's event, such as the end of a scan or of the file.
  int read_more() {
    int event = 0;
    call([&] { event = jpeg_consume_input(&jpeg_); });
    if (jpeg_.input_scan_number > kMaxJpegScans)
      throw Refusal(Fault::kLimit, "it has more than {} progressive scans, which is the limit",
                    kMaxJpegScans);
    return event;
  }

  /// Stops after the last scan that a progressive picture needs, whatever follows it.
  void read_scans() {
    int event = 0;
    while (event != JPEG_REACHED_EOI && (event != JPEG_SCAN_COMPLETED || !has_all_scans()))
      event = read_more();
    if (ran_out_ && !has_all_scans()) throw damaged_picture("its last scans are missing");
    call([&] { jpeg_start_output(&jpeg_, jpeg_.input_scan_number); });
  }

  int orientation_;
  jpeg_error_mgr errors_{};
  std::jmp_buf on_error_{};
  Decompressor jpeg_{};
  bool has_many_scans_ = false;
  bool damaged_ = false;
  bool ran_out_ = false;  ///< of bytes
};

}  // namespace

PictureDecoderPtr open_with_libjpeg(std::string_view bytes) { return std::make_unique<JpegDecoder>(bytes); }

void check_jpeg(std::string_view bytes) { JpegDecoder(bytes).check(); }

}  // namespace weft
