{
  "patcher": {
    "fileversion": 1,
    "appversion": {"major": 8, "minor": 0, "revision": 0, "architecture": "x64", "modernui": 1},
    "rect": [100, 100, 720, 560],
    "boxes": [
      {"box": {"id": "obj-1", "maxclass": "comment", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 10, 177, 22], "text": "weft.param NAME ADDRESS"}},
      {"box": {"id": "obj-2", "maxclass": "inlet", "numinlets": 0, "numoutlets": 1, "patching_rect": [20, 60, 30, 22], "comment": "values to set, or bang to ask", "outlettype": [""]}},
      {"box": {"id": "obj-3", "maxclass": "newobj", "numinlets": 2, "numoutlets": 2, "patching_rect": [20, 105, 86, 22], "text": "route bang", "outlettype": ["", ""]}},
      {"box": {"id": "obj-4", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [20, 145, 30, 22], "text": "#2", "outlettype": [""]}},
      {"box": {"id": "obj-5", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [90, 145, 86, 22], "text": "prepend #2", "outlettype": [""]}},
      {"box": {"id": "obj-6", "maxclass": "newobj", "numinlets": 1, "numoutlets": 0, "patching_rect": [20, 220, 121, 22], "text": "send #1-to-weft"}},
      {"box": {"id": "obj-7", "maxclass": "newobj", "numinlets": 0, "numoutlets": 1, "patching_rect": [260, 60, 156, 22], "text": "receive #1-from-weft", "outlettype": [""]}},
      {"box": {"id": "obj-8", "maxclass": "newobj", "numinlets": 3, "numoutlets": 3, "patching_rect": [260, 105, 135, 22], "text": "route /welcome #2", "outlettype": ["", "", ""]}},
      {"box": {"id": "obj-9", "maxclass": "newobj", "numinlets": 1, "numoutlets": 1, "patching_rect": [260, 140, 79, 22], "text": "trigger b", "outlettype": [""]}},
      {"box": {"id": "obj-10", "maxclass": "message", "numinlets": 2, "numoutlets": 1, "patching_rect": [260, 175, 156, 22], "text": "/server/subscribe #2", "outlettype": [""]}},
      {"box": {"id": "obj-11", "maxclass": "outlet", "numinlets": 1, "numoutlets": 0, "patching_rect": [440, 220, 30, 22], "comment": "the value"}}
    ],
    "lines": [
      {"patchline": {"source": ["obj-2", 0], "destination": ["obj-3", 0]}},
      {"patchline": {"source": ["obj-3", 0], "destination": ["obj-4", 0]}},
      {"patchline": {"source": ["obj-3", 1], "destination": ["obj-5", 0]}},
      {"patchline": {"source": ["obj-4", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-5", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-7", 0], "destination": ["obj-8", 0]}},
      {"patchline": {"source": ["obj-8", 0], "destination": ["obj-9", 0]}},
      {"patchline": {"source": ["obj-9", 0], "destination": ["obj-10", 0]}},
      {"patchline": {"source": ["obj-10", 0], "destination": ["obj-6", 0]}},
      {"patchline": {"source": ["obj-8", 1], "destination": ["obj-11", 0]}}
    ]
  }
}
