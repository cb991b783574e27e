{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 720, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 560, 48], "text": "weft.param NAME ADDRESS sets a parameter through the weft called NAME. It outputs the value on a bang, when somebody else changes it, and with each hello."}},
      {"box": {"id": "obj-2", "maxclass": "newobj", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 80, 261, 22], "text": "weft param-help 127.0.0.1 9770 9782", "outlettype": ["", ""]}},
      {"box": {"id": "obj-3", "maxclass": "flonum", "numinlets": 1, "numoutlets": 2, "patching_rect": [20, 130, 60, 22], "outlettype": ["", ""]}},
      {"box": {"id": "obj-4", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [20, 170, 240, 22], "text": "weft.param param-help /fern/gain", "outlettype": [""]}},
      {"box": {"id": "obj-5", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [20, 210, 93, 22], "text": "prepend set", "outlettype": [""]}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-3", 0]}}
    ]
  }
}
