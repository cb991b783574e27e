#pragma once

#include "clients/weftctl/command_line.h"
#include "clients/weftctl/output.h"
#include "clients/weftctl/session.h"

// The commands that need only OSC. Each prints its result, or throws a Failure.
namespace weft::ctl {

/// Returns once the message is in force. Words that read as numbers are sent as numbers, unless they
/// are in double quotes.
void send(Session& session, const Request& request, Output& output);
void get(Session& session, const Request& request, Output& output);
void list(Session& session, const Request& request, const Output& output);
void status(Session& session, const Output& output);
/// Prints a line for each whole frame and each change, until its end or SIGINT.
void watch(Session& session, const Request& request, Output& output);

}  // namespace weft::ctl
