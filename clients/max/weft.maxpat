{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 900, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "weft NAME HOST PORT REPLY_PORT [KEY]. udpsend cannot hear replies, so hello names the port of udpreceive. It is repeated every 5 s to keep the lease. The messages host ADDRESS and key KEY change those two, and say hello at once."}},
      {"box": {"id": "obj-2", "maxclass": "inlet", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 80, 30, 22], "comment": "OSC messages, host ADDRESS, key KEY", "outlettype": [""]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [70, 84, 142, 22], "text": "receive #1-to-weft", "outlettype": [""]}},
      {"box": {"id": "obj-4", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [240, 80, 72, 22], "text": "loadbang", "outlettype": [""]}},
      {"box": {"id": "obj-5", "maxclass": "newobj", "numinlets": 2, "numoutlets": 1, "patching_rect": [240, 115, 86, 22], "text": "metro 5000", "outlettype": [""]}},
      {"box": {"id": "obj-6", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [240, 150, 170, 22], "text": "/server/hello #1 #4 #5", "outlettype": [""]}},
      {"box": {"id": "obj-7", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 200, 107, 22], "text": "udpsend #2 #3"}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [20, 260, 107, 22], "text": "udpreceive #4", "outlettype": [""]}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [260, 300, 135, 22], "text": "send #1-from-weft"}},
      {"box": {"id": "obj-10", "maxclass": "newobj", "numinlets": 3, "numoutlets": 3, "patching_rect": [20, 300, 163, 22], "text": "route /error /welcome", "outlettype": ["", "", ""]}},
      {"box": {"id": "obj-11", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [220, 345, 86, 22], "text": "print weft"}},
      {"box": {"id": "obj-12", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 400, 30, 22], "comment": "replies"}},
      {"box": {"id": "obj-13", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [140, 400, 30, 22], "comment": "errors: ADDRESS CODE TEXT"}},
      {"box": {"id": "obj-14", "maxclass": "newobj", "numinlets": 3, "numoutlets": 3, "patching_rect": [450, 80, 110, 22], "text": "route key host", "outlettype": ["", "", ""]}},
      {"box": {"id": "obj-15", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [450, 115, 80, 22], "text": "trigger b s", "outlettype": ["", ""]}},
      {"box": {"id": "obj-16", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [450, 150, 210, 22], "text": "prepend set /server/hello #1 #4", "outlettype": [""]}},
      {"box": {"id": "obj-17", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [680, 115, 80, 22], "text": "trigger b s", "outlettype": ["", ""]}},
      {"box": {"id": "obj-18", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [680, 150, 93, 22], "text": "prepend host", "outlettype": [""]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-6", 0], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-11", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-13", 0]}},
      {"patchline": {"source": ["obj-10", 2], "destination": ["obj-12", 0]}},
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-14", 0]}},
      {"patchline": {"source": ["obj-14", 2], "destination": ["obj-7", 0]}},
      {"patchline": {"source": ["obj-14", 0], "destination": ["obj-15", 0]}},
      {"patchline": {"source": ["obj-15", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-15", 1], "destination": ["obj-16", 0]}},
      {"patchline": {"source": ["obj-16", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-14", 1], "destination": ["obj-17", 0]}},
      {"patchline": {"source": ["obj-17", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-17", 1], "destination": ["obj-18", 0]}},
      {"patchline": {"source": ["obj-18", 0], "destination": ["obj-7", 0]}}
    ]
  }
}
