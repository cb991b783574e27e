#include <csignal>

#include "base/text.h"
#include "media/atlas.h"
#include "media/picture_files/picture_file.h"
#include "support/checks.h"
#include "support/process.h"

namespace weft::test {
namespace {

Outcome trainer(const Words& arguments) { return run(program("weft-train", arguments)); }

std::string succeed(const Words& arguments) {
  const Outcome outcome = trainer(arguments);
  REQUIRE_MESSAGE(outcome.status == 0, outcome.output);
  return outcome.output;
}

/// The numbers that follow `label` on its line.
std::vector<double> figures(const std::string& table, const std::string& label) {
  std::vector<double> numbers;
  for (const std::string_view word :
       split(split_lines(std::string_view(table).substr(table.find(label) + label.size()))[0], " ;")) {
    if (const auto number = parse_number(word)) numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace

TEST_CASE("trainer: it learns, and its sheet and atlas show the same picks, which the server plays") {
  Folder folder;
  const std::string model = folder / "model";
  succeed({"fibres", "--count", "2", "--out", folder / "papers"});
  folder.write("papers/notes.txt", "not a picture");
  succeed({"train", folder / "papers", "--out", model, "--steps", "150", "--batch", "16"});
  const std::string table = succeed({"judge", model, folder / "papers"});
  CAPTURE(table);
  CHECK(figures(table, "samples").at(0) < 0.8 * figures(table, "untrained").at(0));
  CHECK(figures(table, "training patches").at(0) < 0.5 * figures(table, "colour-matched noise").at(0));
  CHECK(figures(table, "training patches").at(2) == 1);  // so a copy would be found
  CHECK(figures(table, "samples").at(2) < 0.8);
  CHECK(figures(table, "neighbours").at(0) < 0.3 * figures(table, "neighbours").at(1));

  succeed({"sheet", model, "--count", "13", "--seed", "4", "--out", folder / "sheet.png"});
  succeed({"atlas", model, "--pick", "12,3", "--length", "5", "--seed", "4", "--out", folder / "atlas.png"});
  const Picture sheet = decode_picture(contents(folder / "sheet.png"));
  const auto atlas = Atlas::parse(contents(folder / "atlas.png"));
  REQUIRE(atlas->textures() == 10);
  int worst = 0;
  for (int i = 0; i < 32 * 32; ++i) {
    const Rgb& shown = sheet.pixels[(118 + 18 + 3 * (i / 32)) * sheet.width + 104 + 4 + 3 * (i % 32)];
    worst = std::max(worst, std::abs(shown[2] - atlas->row(2, i / 32)[i % 32][2]));
  }
  CHECK(worst <= 1);
  CHECK(run(program("weftd", {"check", folder.write("scene.toml", "[washi]\natlas = 'atlas.png'")})).status ==
        0);
}

TEST_CASE("trainer: a resumed run ends where an unbroken one does, and a seed changes it") {
  Folder folder;
  succeed({"fibres", "--count", "1", "--out", folder / "papers"});
  const auto sheet_after = [&](const std::string& model, Words options) {
    options.insert(options.begin(), {"train", folder / "papers", "--out", folder / model, "--batch", "4"});
    succeed(options);
    succeed({"sheet", folder / model, "--count", "2", "--out", folder / "sheet.png"});
    return decode_picture(contents(folder / "sheet.png")).pixels;
  };
  const auto unbroken = sheet_after("a", {"--steps", "8"});
  CHECK((sheet_after("b", {"--steps", "4"}) != unbroken));
  CHECK((sheet_after("b", {"--steps", "8", "--resume"}) == unbroken));
  CHECK((sheet_after("c", {"--steps", "8", "--seed", "1"}) != unbroken));

  Process endless(program(
      "weft-train", {"train", folder / "papers", "--out", folder / "d", "--side", "64", "--batch", "2"}));
  REQUIRE(endless.await_output("Training on"));
  CHECK(endless.stop(SIGINT) == 0);
  CHECK(endless.output() == Has{"Wrote"});
}

TEST_CASE("trainer: what cannot be used is refused with its cause") {
  Folder folder;
  const auto refusal = [&](const Words& arguments) {
    const Outcome outcome = trainer(arguments);
    CHECK(outcome.status == 1);
    return outcome.output;
  };
  const auto training = [&](const std::string& pictures) {
    return refusal({"train", pictures, "--out", folder / "model"});
  };
  CHECK(training(folder.path()) == Has{"holds no pictures"});
  CHECK(training(folder / "absent") == Has{"there is no folder or picture"});
  CHECK(training(folder.write_png("tiny.png", 8, 50, [](int x, int) { return grey(x); })) ==
        Has{"smaller than a texture"});
  folder.write("broken.JPG", "\xFF\xD8 and no more");
  CHECK(training(folder.path()) == Has{"broken.JPG: it is damaged"});
  CHECK(!fs::exists(folder / "model"));
  folder.write("model", "somebody's work");
  CHECK(training(folder.path()) == Has{"add --resume"});
  CHECK(refusal({"sheet", folder / "model", "--out", folder / "sheet.png"}) ==
        Has{"is damaged, or is not a model"});
}

TEST_CASE("trainer: too many pixels are refused before any picture is decoded, under a memory cap") {
  Folder folder;
  for (int i = 0; i < 32; ++i) folder.write_png_header(fmt::format("{}.png", i), 32000, 1000);
  Words command =
      program("weft-train", {"train", folder.path(), "--out", folder / "model", "--scale", "1000"});
  command.insert(command.begin(), {"prlimit", "--data=1000000000"});
  const Outcome outcome = run(command, {"OPENBLAS_NUM_THREADS=1"});
  CHECK(outcome.status == 1);
  CHECK(outcome.output == Has{"more than 1000 megapixels"});
}

}  // namespace weft::test
