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

Sofa open_sofa(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, limits::kMaxSofaBytes);
  int error = 0;
  Sofa sofa(bytes.starts_with("\x89HDF") ? mysofa_load_data(bytes.data(), bytes.size(), &error) : nullptr,
            mysofa_free);
  if (!sofa || error != MYSOFA_OK)
    throw Refusal(Fault::kFile, "{} is not a SOFA file, or is damaged", path.string());
  if (mysofa_check(sofa.get()) != MYSOFA_OK || sofa->DataIR.elements != uint64_t{2} * sofa->M * sofa->N ||
      sofa->M == 0 || sofa->SourcePosition.elements != 3 * sofa->M || sofa->DataSamplingRate.elements == 0) {
    const char* convention = mysofa_getAttribute(sofa->attributes, std::string("SOFAConventions").data());
    throw Refusal(Fault::kFile,
                  "{} is of the convention '{}' with {} receivers; Weft plays well-formed "
                  "SimpleFreeFieldHRIR for two ears",
                  path.string(), printable(convention != nullptr ? convention : "", 60), sofa->R);
  }
  mysofa_tocartesian(sofa.get());
  return sofa;
}

}  // namespace

Hrtf::Hrtf(const std::filesystem::path& sofa_file, const std::vector<Vector>& directions) {
  const Sofa sofa = open_sofa(sofa_file);
  measured_rate_hz_ = sofa->DataSamplingRate.values[0];
  if (!(measured_rate_hz_ >= limits::kMinSampleRate && measured_rate_hz_ <= limits::kMaxSampleRate)) {
    throw Refusal(Fault::kFile, "{} has a sample rate of {:g} Hz", sofa_file.string(), measured_rate_hz_);
  }
  for (const Vector& wanted : directions) {
    size_t nearest = 0;
    double closest = -2;
    for (size_t m = 0; m < sofa->M; ++m) {
      const float* position = sofa->SourcePosition.values + 3 * m;
      const double closeness = Vector{position[0], position[1], position[2]}.unit().dot(wanted);
      if (closeness > closest) std::tie(nearest, closest) = std::pair(m, closeness);
    }
    EarResponses& ears = measured_.emplace_back();
    for (size_t ear = 0; ear < 2; ++ear) {
      const size_t index = 2 * nearest + ear;
      const MYSOFA_ARRAY& delays = sofa->DataDelay;  // one pair for all, or one for each
      const double delay = delays.elements > 0 ? std::max(delays.values[index % delays.elements], 0.0F) : 0;
      if (!((delay + sofa->N) / measured_rate_hz_ <= limits::kMaxHrirSeconds)) {
        throw Refusal(Fault::kLimit, "{} holds room responses; Weft plays up to {:g} s of each",
                      sofa_file.string(), limits::kMaxHrirSeconds);
      }
      ears[ear].resize(std::lround(delay));
      for (const float tap : std::span(sofa->DataIR.values + index * sofa->N, sofa->N))
        ears[ear].push_back(std::abs(tap) < 1e6F ? tap : 0);
    }
  }
}

#else

Hrtf::Hrtf(const std::filesystem::path& /*sofa_file*/, const std::vector<Vector>& /*directions*/) {
  throw Refusal(Fault::kFile, "this Weft was built without libmysofa, which binaural layouts need");
}

#endif

}  // namespace weft
