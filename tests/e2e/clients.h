#pragma once

#include <string>

#include "base/text.h"
#include "support/process.h"
#include "support/socket.h"

// What the tests of Pd, SuperCollider and Max share.
namespace weft::test {

/// A client that has been given no key, or a wrong one, is denied by a server with these arguments.
inline Words key_arguments(Folder& folder) { return {"--key-file", folder.write("key", "a-long-secret")}; }

inline int count_lines(const std::string& text, std::string_view start) {
  return static_cast<int>(std::ranges::count_if(
      split_lines(text), [&](std::string_view line) { return line.starts_with(start); }));
}

/// A real program that runs a patch or a script.
class ClientProgram {
 public:
  /// Whole lines only, since Pd prints a line a word at a time, and none about shedding grains.
  [[nodiscard]] std::string output() const {
    const std::string text = process_->output();
    std::string kept;
    for (const std::string_view line : split_lines(std::string_view(text).substr(0, text.rfind('\n') + 1))) {
      if (!is_about_shedding(line)) kept += fmt::format("{}\n", line);
    }
    return kept;
  }
  /// Ends the test unless that many lines come to begin with `start`.
  void await_line(const std::string& start, int count = 1) const {
    CAPTURE(start);
    REQUIRE_MESSAGE(eventually([&] { return count_lines(output(), start) >= count; }), output());
  }

 protected:
  Folder folder_;
  std::optional<Process> process_;
};

class Pd : public ClientProgram {
 public:
  explicit Pd(const std::string& patch) {
    // The subpatch waits for the files 0, 1, 2... that `tell` writes, and sends the messages in each.
    const std::string listener = fmt::format(R"(#N canvas 0 0 400 400 listener 0;
#X obj 0 0 loadbang;
#X obj 0 0 metro 10;
#X obj 0 0 f;
#X obj 0 0 makefilename {}/%d;
#X obj 0 0 t s s;
#X obj 0 0 file isfile;
#X obj 0 0 sel 1;
#X obj 0 0 symbol;
#X msg 0 0 read \$1 \, bang;
#X obj 0 0 qlist;
#X obj 0 0 f 1;
#X obj 0 0 + 1;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 0 3 0;
#X connect 3 0 4 0;
#X connect 4 1 7 1;
#X connect 4 0 5 0;
#X connect 5 0 6 0;
#X connect 6 0 7 0;
#X connect 7 0 8 0;
#X connect 8 0 9 0;
#X connect 6 0 10 0;
#X connect 10 0 2 1;
#X connect 10 0 11 0;
#X connect 11 0 10 1;
#X restore 0 0 pd listener;
)",
                                             folder_.path());
    process_.emplace(Words{"pd", "-nogui", "-nosound", "-nomidi", "-nrt", "-noprefs", "-stderr", "-path",
                           source_path("clients/pd"), folder_.write("test.pd", patch + listener)});
  }

  /// Each of `messages` is `RECEIVER MESSAGE`.
  void tell(const Words& messages) {
    fs::rename(folder_.write("next", fmt::format("{};\n", fmt::join(messages, ";\n"))),
               folder_ / std::to_string(told_++));
  }

 private:
  int told_ = 0;
};

class Sclang : public ClientProgram {
 public:
  explicit Sclang(const std::string& script) {
    const std::string paths = folder_.write(
        "sclang.yaml", fmt::format("includePaths: ['{}']\n", source_path("clients/supercollider").string()));
    // At 96 dots an inch, a pixel of a screenshot is one of the window.
    process_.emplace(Words{"sclang", "-l", paths, folder_.write("test.scd", script)},
                     Words{"QT_QPA_PLATFORM=offscreen", "QT_FONT_DPI=96", "QTWEBENGINE_DISABLE_SANDBOX=1",
                           "HOME=" + folder_.path(), "XDG_RUNTIME_DIR=" + folder_.path()});
  }
};

}  // namespace weft::test
