#include <png.h>

#include <algorithm>
#include <csetjmp>

#include "media/file_bytes.h"
#include "media/picture_files/exif.h"
#include "media/picture_files/picture_decoder.h"

namespace weft {
namespace {

class PngDecoder : public PictureDecoder {
 public:
  explicit PngDecoder(std::string_view bytes) : unread_(bytes), orientation_(exif_orientation(bytes)) {
    if (has_mark(bytes, 12, "IHDR") && bytes.size() >= 24)
      check_picture_size(
          {static_cast<int64_t>(number_at(bytes, 16, 4)), static_cast<int64_t>(number_at(bytes, 20, 4))});
    png_.reader =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, const char*) {});
    png_.info = png_create_info_struct(png_.reader);
    if (png_.info == nullptr) throw std::bad_alloc();
    call([&] {
      png_set_read_fn(png_.reader, this, read_bytes);
      png_set_keep_unknown_chunks(png_.reader, PNG_HANDLE_CHUNK_NEVER, nullptr,
                                  -1);  // all but those of the pixels
      png_read_info(png_.reader, png_.info);
      png_set_expand(png_.reader);
      png_set_strip_16(png_.reader);
      png_set_gray_to_rgb(png_.reader);
      png_set_add_alpha(png_.reader, 255, PNG_FILLER_AFTER);
      passes_ = png_set_interlace_handling(png_.reader);
      png_read_update_info(png_.reader, png_.info);
    });
    size = {png_get_image_width(png_.reader, png_.info), png_get_image_height(png_.reader, png_.info)};
    check_picture_size(size);
  }

  /// No row of an interlaced picture is whole before the last pass.
  [[nodiscard]] size_t working_bytes(int /*reduction*/) const override {
    return 4 * (passes_ > 1 ? size.pixels() : size.width);
  }

  Picture decode(int reduction) override {
    PictureBuilder builder(size, orientation_, reduction);
    std::vector<uint8_t> rgba(working_bytes(reduction));
    for (int pass = 1; pass <= passes_; ++pass) {
      for (int64_t y = 0; y < size.height; ++y) {
        uint8_t* row = &rgba[passes_ > 1 ? 4 * y * size.width : 0];
        call([&] { png_read_row(png_.reader, row, nullptr); });
        if (pass == passes_) builder.add_row(row);
      }
    }
    return builder.finish();
  }

 private:
  struct Handles {
    png_structp reader = nullptr;
    png_infop info = nullptr;
    ~Handles() { png_destroy_read_struct(&reader, &info, nullptr); }
  };

  /// libpng reports an error by jumping out of `work`, which must therefore own nothing.
  template <typename Work>
  void call(Work work) {
    if (setjmp(on_error_) == 0) return work();
    throw damaged_picture(error_.data());
  }

  static void on_error(png_structp png, const char* text) {
    auto& self = *static_cast<PngDecoder*>(png_get_error_ptr(png));
    std::snprintf(self.error_.data(), self.error_.size(), "%s", text);
    std::longjmp(self.on_error_, 1);
  }

  static void read_bytes(png_structp png, png_bytep to, size_t count) {
    std::string_view& unread = static_cast<PngDecoder*>(png_get_io_ptr(png))->unread_;
    if (count > unread.size()) png_error(png, "its pixels end early");
    std::copy_n(unread.data(), count, to);
    unread.remove_prefix(count);
  }

  std::string_view unread_;
  int orientation_;
  int passes_ = 1;
  std::jmp_buf on_error_{};
  std::array<char, 128> error_{};
  Handles png_;
};

}  // namespace

PictureDecoderPtr open_with_libpng(std::string_view bytes) { return std::make_unique<PngDecoder>(bytes); }

}  // namespace weft
