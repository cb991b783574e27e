#include "media/atlas.h"

#include <algorithm>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/toml_file.h"
#include "embedded/builtin_atlas.h"
#include "media/picture_files/picture_file.h"
#include "media/png_chunks.h"

namespace weft {
namespace {

constexpr std::string_view kAtlasKeyword("weft-atlas\0", 11);

std::string_view atlas_description(std::string_view png) {
  const std::vector<PngChunk> chunks = png_chunks(png);
  if (!png.starts_with("\x89PNG"))
    throw Refusal(Fault::kFile, "it is not a PNG; `weft-train atlas` makes an atlas");
  if (chunks.empty() || chunks.back().type != "IEND") throw Refusal(Fault::kFile, "it is cut off");
  if (!std::ranges::all_of(chunks, &PngChunk::intact))
    throw Refusal(Fault::kFile, "it is damaged: a checksum is wrong");
  for (const PngChunk& chunk : chunks) {
    if (chunk.type == "tEXt" && chunk.data.starts_with(kAtlasKeyword))
      return chunk.data.substr(kAtlasKeyword.size());
  }
  throw Refusal(Fault::kFile,
                "it is a picture with no atlas description; `weft-train atlas` writes one, and image editors "
                "may drop it");
}

}  // namespace

std::string Atlas::png() const {
  return with_png_chunk(picture.png(), "tEXt",
                        fmt::format("{}format = {}\nside = {}\nlength = {}\nsequences = {}\n", kAtlasKeyword,
                                    kFormat, side, length(), sequences()));
}

std::shared_ptr<const Atlas> Atlas::parse(std::string_view png) {
  const toml::table description = parse_toml(atlas_description(png), "atlas", kFormat);
  const auto number = [&](const std::string& key, int max) {
    if (!description.contains(key)) throw Refusal(Fault::kFile, "its description lacks '{}'", key);
    return static_cast<int>(toml_number(key, *description.get(key), 1, max));
  };
  auto atlas = std::make_shared<Atlas>();
  atlas->side = number("side", kMaxSide);
  const int length = number("length", kMaxTextures);
  const int sequences = number("sequences", kMaxTextures);
  if (length * sequences > kMaxTextures)
    throw Refusal(Fault::kLimit, "it has more than {} textures", kMaxTextures);
  atlas->picture = decode_picture(png);
  if (atlas->picture.width != length * atlas->side || atlas->picture.height != sequences * atlas->side) {
    throw Refusal(Fault::kFile, "it is {} x {} pixels, but its description makes it {} x {}",
                  atlas->picture.width, atlas->picture.height, length * atlas->side, sequences * atlas->side);
  }
  return atlas;
}

const AssetFormat& atlas_format() {
  static const AssetFormat format{"atlas",
                                  [](const AssetRequest& request) -> AssetPtr {
                                    return Atlas::parse(read_file(request.path, limits::kMaxPictureBytes));
                                  },
                                  {{"fibres", [](double /*sample_rate*/) -> AssetPtr {
                                      return Atlas::parse(embedded::builtin_atlas());
                                    }}}};
  return format;
}

}  // namespace weft
