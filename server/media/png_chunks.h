#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace weft {

struct PngChunk {
  std::string_view type;
  std::string_view data;
  std::string_view checksum;

  [[nodiscard]] bool intact() const;
};

/// The chunks of a PNG, up to the first that is cut off. Empty if it is not a PNG.
std::vector<PngChunk> png_chunks(std::string_view png);
/// `png` with one more chunk, straight after its header.
std::string with_png_chunk(std::string png, std::string_view type, std::string_view data);

}  // namespace weft
