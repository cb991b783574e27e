#include "control/common/limited_log.h"

#include <spdlog/spdlog.h>

#include "base/text.h"

namespace weft {

void LimitedLog::warn(std::string_view text) {
  constexpr size_t kMaxLineBytes = 1256;
  if (!limit_.take(clock_.seconds())) return;
  spdlog::warn("{}{}", printable(text, kMaxLineBytes),
               has_room() ? "" : " (further warnings may be left out)");
}

void LimitedLog::info(std::string_view text) {
  if (limit_.take(clock_.seconds())) spdlog::info("{}", text);
}

}  // namespace weft
