#ifdef WEFT_HAS_TIFF
#include <tiffio.h>
#endif

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "base/text.h"
#include "base/warnings.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {

#ifdef WEFT_HAS_TIFF

namespace {

class TiffDecoder : public PictureDecoder {
 public:
  explicit TiffDecoder(std::string_view bytes) : bytes_(bytes) {
    open();
    size = {field<uint32_t>(TIFFTAG_IMAGEWIDTH), field<uint32_t>(TIFFTAG_IMAGELENGTH)};
    check_picture_size(size);
    const bool tiled = TIFFIsTiled(tiff_.get()) != 0;
    band_rows_ = std::clamp<int64_t>(field<uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP), 1,
                                     size.height);
    constexpr uint64_t kMoreThanAnyMemory = uint64_t{1} << 48;
    block_bytes_ =
        std::min(tiled ? TIFFTileSize64(tiff_.get()) : TIFFStripSize64(tiff_.get()), kMoreThanAnyMemory);
    if (field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) block_bytes_ *= 4;

    std::array<char, 1024> reason{};
    if (TIFFRGBAImageBegin(&image_, tiff_.get(), 1, reason.data()) == 0) {
      throw Refusal(Fault::kFile,
                    "it is a kind of TIFF that is unsupported ({}); save it with 8 or 16 bits a colour",
                    printable(reason.data(), 200));
    }
    image_.begun = true;
    image_.req_orientation = image_.orientation;  // so that libtiff, which knows only four, turns nothing
  }

  [[nodiscard]] size_t working_bytes(int /*reduction*/) const override {
    return 4 * band_rows_ * size.width + block_bytes_;
  }

  Picture decode(int reduction) override {
    PictureBuilder builder(size, std::clamp<int>(image_.orientation, 1, 8), reduction);
    std::vector<uint32_t> band(band_rows_ * size.width);
    std::vector<uint8_t> rgba(4 * size.width);
    // libtiff premultiplies colours, but leaves greys as they are stored.
    const bool premultiplied =
        image_.alpha == EXTRASAMPLE_ASSOCALPHA ||
        (image_.alpha != 0 && (image_.photometric == PHOTOMETRIC_RGB || image_.isContig == 0));
    bool any_transparent = false;
    for (int64_t top = 0; top < size.height; top += band_rows_) {
      const int64_t rows = std::min(band_rows_, size.height - top);
      image_.row_offset = static_cast<int>(top);
      error_.clear();
      if (TIFFRGBAImageGet(&image_, band.data(), size.width, rows) == 0) throw damaged_picture(error_);
      for (int64_t i = 0; i < rows * size.width; ++i) {
        const uint32_t opacity = TIFFGetA(band[i]);
        any_transparent = any_transparent || opacity < 255;
        uint8_t* pixel = &rgba[4 * (i % size.width)];
        for (int c = 0; c < 4; ++c) pixel[c] = static_cast<uint8_t>(band[i] >> 8 * c);
        for (int c = 0; c < 3 && premultiplied && opacity > 0 && opacity < 255; ++c)
          pixel[c] = static_cast<uint8_t>(std::min((pixel[c] * 255U + opacity / 2) / opacity, 255U));
        if ((i + 1) % size.width == 0) builder.add_row(rgba.data());
      }
    }
    warn_of_what_is_left(any_transparent);
    return builder.finish();
  }

 private:
  struct RgbaImage : TIFFRGBAImage {
    bool begun = false;
    ~RgbaImage() {
      if (begun) TIFFRGBAImageEnd(this);
    }
  };

  template <typename Value>
  [[nodiscard]] Value field(uint32_t tag) const {
    Value value = 0;
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  void warn_of_what_is_left(bool any_transparent) {
    const bool reads_opacity = image_.photometric == PHOTOMETRIC_RGB ||
                               (image_.photometric <= PHOTOMETRIC_MINISBLACK && image_.bitspersample == 8);
    if (image_.alpha != 0 && !reads_opacity && !any_transparent)
      warn("its transparency is ignored in this kind of TIFF; save it as PNG");
    if ((field<uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0) {
      warn("only its preview of {} x {} pixels is used; export a raw photograph as JPEG", size.width,
           size.height);
    } else if (TIFFReadDirectory(tiff_.get()) != 0 &&
               (field<uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) {
      warn("it has several pages, and only the first is used");
    }
  }

  static TiffDecoder& self(void* handle) { return *static_cast<TiffDecoder*>(handle); }

  static int on_error(TIFF* /*tiff*/, void* handle, const char* /*module*/, const char* format,
                      va_list arguments) {
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    if (self(handle).error_.empty()) self(handle).error_ = printable(text.data(), text.size());
    return 1;
  }

  static tmsize_t read_bytes(thandle_t handle, void* to, tmsize_t count) {
    TiffDecoder& decoder = self(handle);
    const size_t copied = decoder.bytes_.copy(static_cast<char*>(to), count,
                                              std::min<toff_t>(decoder.position_, decoder.bytes_.size()));
    decoder.position_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int from) {
    TiffDecoder& decoder = self(handle);
    return decoder.position_ =
               offset +
               (from == SEEK_SET ? 0 : (from == SEEK_CUR ? decoder.position_ : decoder.bytes_.size()));
  }

  static int map(thandle_t handle, void** start, toff_t* count) {
    *start = const_cast<char*>(self(handle).bytes_.data());
    *count = self(handle).bytes_.size();
    return 1;
  }

  void open() {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    tiff_.reset(TIFFClientOpenExt(
        "TIFF", "r", this, read_bytes, [](thandle_t, void*, tmsize_t) -> tmsize_t { return 0; }, seek,
        [](thandle_t) { return 0; }, [](thandle_t handle) -> toff_t { return self(handle).bytes_.size(); },
        map, [](thandle_t, void*, toff_t) {}, options.get()));
    if (!tiff_) throw damaged_picture(error_);
  }

  std::string_view bytes_;
  toff_t position_ = 0;
  std::string error_;  ///< the first that libtiff reported
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
  RgbaImage image_{};
  int64_t band_rows_ = 1;  ///< in a strip or a tile, which is decoded whole
  size_t block_bytes_ = 0;
};

}  // namespace

PictureDecoderPtr open_tiff(std::string_view bytes) { return std::make_unique<TiffDecoder>(bytes); }

#else

PictureDecoderPtr open_tiff(std::string_view /*bytes*/) {
  throw Refusal(Fault::kFile, "it is a TIFF picture, and this Weft was built without libtiff");
}

#endif

}  // namespace weft
