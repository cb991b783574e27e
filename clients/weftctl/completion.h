#pragma once

#include <string>

namespace weft::ctl {

/// Serves config/weftctl.bash, which runs `weftctl --complete BEFORE AFTER PIECE`. BEFORE and AFTER are the
/// shell's line on either side of the cursor. PIECE is what the shell will replace: the word so far, or its
/// part after a `:` or `=`.
///
/// Prints the line "files" if a local file's name belongs there. Otherwise it prints "words", and then a line
/// for each thing that may replace PIECE. Throws if the line's options are wrong or no server answers.
void complete(const std::string& before, const std::string& after, const std::string& piece);

}  // namespace weft::ctl
