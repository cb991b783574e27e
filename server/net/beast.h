#pragma once

// Beast is slower to compile still, so only the HTTP sources include it, through here.
// clang-format off
#include "net/asio.h"

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
// clang-format on

namespace weft {

namespace http = boost::beast::http;
using HttpRequest = http::request<http::string_body>;

/// A reader that has taken nothing for this long is dropped.
constexpr std::chrono::seconds kStalledReaderTime{5};

/// Takes over `socket`, whose `request` asks for a WebSocket and has been admitted. It holds `census`.
void open_web_socket(asio::ip::tcp::socket socket, const HttpRequest& request, const Intake& intake,
                     std::shared_ptr<char> census);

}  // namespace weft
