#include <doctest/doctest.h>
#include <spdlog/spdlog.h>

#include <csignal>
#include <cstdlib>

#include "base/warnings.h"
#include "support/files.h"

namespace {

/// CTest picks each case by name. A name that picked none would pass without running anything.
struct RunCounter : doctest::IReporter {
  static inline int cases = -1;  ///< stays so when the cases are only listed

  explicit RunCounter(const doctest::ContextOptions& /*options*/) {}
  void test_run_start() override { cases = 0; }
  void test_case_start(const doctest::TestCaseData& /*test*/) override { ++cases; }

  void report_query(const doctest::QueryData& /*query*/) override {}
  void test_run_end(const doctest::TestRunStats& /*stats*/) override {}
  void test_case_reenter(const doctest::TestCaseData& /*test*/) override {}
  void test_case_end(const doctest::CurrentTestCaseStats& /*stats*/) override {}
  void test_case_exception(const doctest::TestCaseException& /*exception*/) override {}
  void subcase_start(const doctest::SubcaseSignature& /*subcase*/) override {}
  void subcase_end() override {}
  void log_assert(const doctest::AssertData& /*assertion*/) override {}
  void log_message(const doctest::MessageData& /*message*/) override {}
  void test_case_skipped(const doctest::TestCaseData& /*test*/) override {}
};
REGISTER_LISTENER("counter", 1, RunCounter);

}  // namespace

int main(int argc, char** argv) {
  constexpr int kSkipped = 77;
  setenv("RC_PARAMS", "seed=1 max_success=100", 0);
  std::signal(SIGPIPE, SIG_IGN);
  spdlog::set_level(spdlog::level::off);
  weft::set_warning_fallback([](const std::string& /*text*/) {});
  const int failures = doctest::Context(argc, argv).run();
  if (failures != 0 || RunCounter::cases == 0) return 1;
  return RunCounter::cases == 1 && weft::test::skipped() ? kSkipped : 0;
}
