#include "support/warning_log.h"

#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/spdlog.h>

#include <sstream>

namespace weft::test {

struct WarningLog::Capture {
  std::ostringstream text;
  std::shared_ptr<spdlog::logger> earlier = spdlog::default_logger();
};

WarningLog::WarningLog() : capture_(std::make_unique<Capture>()) {
  auto logger = std::make_shared<spdlog::logger>(
      "test", std::make_shared<spdlog::sinks::ostream_sink_mt>(capture_->text));
  logger->set_pattern("%v");
  logger->set_level(spdlog::level::warn);
  spdlog::set_default_logger(logger);
}

WarningLog::~WarningLog() { spdlog::set_default_logger(capture_->earlier); }

std::string WarningLog::take() {
  std::string text = capture_->text.str();
  capture_->text.str("");
  for (const Warning& warning : warnings_.take()) text += warning.text + '\n';
  return text;
}

}  // namespace weft::test
