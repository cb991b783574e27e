#include "dsp/mixing.h"
#include "support/checks.h"
#include "support/process.h"

namespace weft::test {

TEST_CASE("vectors: the help and the status name the instructions in use, and --vectors narrows them") {
  const auto in_use = [](const Words& arguments) {
    const Server server(arguments);
    const std::string status = server.control({"status"}).output;
    const size_t end = status.find('\n', status.find("vectors "));
    const size_t start = status.rfind(' ', end) + 1;
    return status.substr(start, end - start);
  };
  const std::string widest = vector_instruction_set();
  CHECK(run(program("weftd", {"--help"})).output == Has{"without it, " + widest});
  CHECK(in_use({}) == widest);
  CHECK(in_use({"--vectors", "avx512"}) == widest);
  CHECK(in_use({"--vectors", "avx2"}) == (widest == "avx512" ? "avx2" : widest));
  const std::string narrowest = widest.starts_with("avx") ? "sse4" : widest;
  CHECK(in_use({"--vectors", "sse4"}) == narrowest);
  CHECK(in_use({"--vectors", "neon"}) == narrowest);
}

}  // namespace weft::test
