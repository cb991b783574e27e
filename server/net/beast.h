#pragma once

// Beast is slower to compile still, so only the HTTP sources include it, through here.
// clang-format off
#include "net/asio.h"

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
// clang-format on

#include "net/slot_pool.h"

namespace weft {

namespace http = boost::beast::http;
using HttpRequest = http::request<http::string_body>;

/// A client that has read nothing for this long, while data waits for it, is disconnected.
constexpr std::chrono::seconds kStalledReaderTimeout{5};

/// Serves a WebSocket on `socket`, whose upgrade `request` has been admitted. It keeps `slot` until it ends.
void open_web_socket(asio::ip::tcp::socket socket, const HttpRequest& request, const PacketSink& sink,
                     SlotPool::Slot slot);

}  // namespace weft
