// Reads an Hrtf from a SOFA file. Only this needs libmysofa, which is optional.
#ifdef WEFT_HAS_MYSOFA
#include <mysofa.h>
#endif

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"
#include "base/text_file.h"
#include "space/hrtf.h"

namespace weft {

#ifdef WEFT_HAS_MYSOFA

namespace {

using Sofa = std::unique_ptr<MYSOFA_HRTF, void (*)(MYSOFA_HRTF*)>;

/// The length that an HDF5 file gives for itself, in its superblock.
uint64_t hdf_length(std::string_view bytes) {
  constexpr size_t kShortestSuperblock = 48;
  if (bytes.size() < kShortestSuperblock + 4) return UINT64_MAX;
  const char version = bytes[8];
  const size_t address_bytes = std::min<size_t>(static_cast<uint8_t>(bytes[version < 2 ? 13 : 9]), 8);
  const size_t offset = (version == 0 ? 24 : (version == 1 ? 28 : 12)) + 2 * address_bytes;
  uint64_t length = 0;
  for (size_t i = address_bytes; i-- > 0;) length = length << 8 | static_cast<uint8_t>(bytes[offset + i]);
  return length;
}

/// libmysofa reads only part of HDF5, and gives the same errors for the rest as for damage.
std::string why_unreadable(std::string_view bytes, int error) {
  if (bytes.starts_with("CDF"))
    return "is classic netCDF, which is unsupported by libmysofa; convert it with `nccopy -4 FILE new.sofa`";
  if (!bytes.starts_with("\x89HDF")) return "is not a SOFA file";
  if (hdf_length(bytes) > bytes.size()) return "is cut off";
  if (error == MYSOFA_NO_MEMORY) return "is too large for libmysofa";
  return fmt::format(
      "has its full length, but holds something that is unsupported by libmysofa (its error {})", error);
}

Sofa open_sofa(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, limits::kMaxSofaBytes);
  int error = 0;
  Sofa sofa(bytes.starts_with("\x89HDF") ? mysofa_load_data(bytes.data(), bytes.size(), &error) : nullptr,
            mysofa_free);
  if (!sofa || error != MYSOFA_OK)
    throw Refusal(Fault::kFile, "{} {}", path.string(), why_unreadable(bytes, error));
  if (mysofa_check(sofa.get()) != MYSOFA_OK || sofa->DataIR.elements != uint64_t{2} * sofa->M * sofa->N ||
      sofa->M == 0 || sofa->SourcePosition.elements != 3 * sofa->M || sofa->DataSamplingRate.elements == 0) {
    const char* convention = mysofa_getAttribute(sofa->attributes, std::string("SOFAConventions").data());
    if (convention != nullptr && std::string_view(convention) == "SimpleFreeFieldHRIR" && sofa->R == 2) {
      throw Refusal(Fault::kFile,
                    "{} is unsupported by libmysofa, which needs double-precision data, Cartesian "
                    "positions for the ears, and the usual dimensions",
                    path.string());
    }
    throw Refusal(Fault::kFile,
                  "{} is of the convention '{}' with {} receivers; Weft plays well-formed "
                  "SimpleFreeFieldHRIR for two ears",
                  path.string(), printable(convention != nullptr ? convention : "", 60), sofa->R);
  }
  mysofa_tocartesian(sofa.get());
  return sofa;
}

}  // namespace

Hrtf read_sofa(const std::filesystem::path& sofa_file) {
  const Sofa sofa = open_sofa(sofa_file);
  Hrtf hrtf;
  hrtf.sample_rate = sofa->DataSamplingRate.values[0];
  if (!(hrtf.sample_rate >= limits::kMinSampleRate && hrtf.sample_rate <= limits::kMaxSampleRate))
    throw Refusal(Fault::kFile, "{} has a sample rate of {:g} Hz", sofa_file.string(), hrtf.sample_rate);
  // This bounds the work on a dense set, to about 2,000 directions.
  const double closest_cosine = std::cos(radians(3.5));
  for (size_t m = 0; m < sofa->M; ++m) {
    const float* position = sofa->SourcePosition.values + 3 * m;
    const Vector direction = Vector{position[0], position[1], position[2]}.unit();
    const auto is_close = [&](const Vector& kept) { return kept.dot(direction) > closest_cosine; };
    const bool has_direction = std::isfinite(direction.length());
    const bool last_chance = m + 1 == sofa->M && hrtf.directions.empty();
    if (has_direction ? std::ranges::any_of(hrtf.directions, is_close) : !last_chance) continue;
    hrtf.directions.push_back(has_direction ? direction : Vector{1, 0, 0});
    EarResponses& ears = hrtf.responses.emplace_back();
    for (size_t ear = 0; ear < 2; ++ear) {
      const size_t index = 2 * m + ear;
      const MYSOFA_ARRAY& delays = sofa->DataDelay;  // one pair for all, or one for each
      const double delay = delays.elements > 0 ? std::max(delays.values[index % delays.elements], 0.0F) : 0;
      if (!((delay + sofa->N) / hrtf.sample_rate <= limits::kMaxHrirSeconds)) {
        throw Refusal(Fault::kLimit, "{} holds room responses; Weft plays up to {:g} s of each",
                      sofa_file.string(), limits::kMaxHrirSeconds);
      }
      ears[ear].resize(std::lround(delay));
      for (const float tap : std::span(sofa->DataIR.values + index * sofa->N, sofa->N))
        ears[ear].push_back(std::abs(tap) < 1e6F ? tap : 0);
    }
  }
  return hrtf;
}

#else

Hrtf read_sofa(const std::filesystem::path& /*sofa_file*/) {
  throw Refusal(Fault::kFile, "this Weft was built without libmysofa, which binaural layouts need");
}

#endif

}  // namespace weft
