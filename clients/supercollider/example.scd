// Draws the fern, bends it with the mouse, and plays the voter from a pattern.
// Start a server with ./weft run, then evaluate the block.
(
var weft = Weft(\example);
var points = [];
var extent;  // The Rect that is shown, in the fern's own coordinates, where y is upward.
var window = Window("Weft: drag to bend the fern", Rect(100, 100, 420, 620));
var view = UserView(window, window.view.bounds).background_(Color.black).resize_(5);
var notes = Pbind(
	\type, \weft, \weft, weft, \instrument, \voter,
	\set, #[tuning, rate], \tuning, \harmonic, \rate, Pwhite(20, 200),
	\scale, Scale.minorPentatonic, \root, 9, \octave, 3, \degree, Pbrown(0, 7, 2),
	\action, \note, \arguments, { [~freq.value, 0.8] }, \dur, Prand([1, 1, 2], inf)
).play;
var stick = { |x, y, height|
	weft.send('/fern/stick/1', x / view.bounds.width, y / view.bounds.height, height)
};
// The extent jumps out to hold every point, and creeps back, so that a swinging fern does not make it shake.
var follow = { |frame|
	var xs, ys, box;
	points = frame.clump(2);
	#xs, ys = points.flop;
	box = Rect.newSides(xs.minItem, ys.minItem, xs.maxItem, ys.maxItem);
	extent = box | Rect.fromArray((extent ? box).asArray.blend(box.asArray, 0.02))
};

weft.send('/fern/gesture', \spring);
weft.subscribe('/fern/state/points', { |frame| follow.(frame); { view.refresh }.defer });
view.drawFunc = {
	var size = view.bounds.extent, scale, centre;
	if(extent.notNil) {
		// One scale for both axes keeps the shape, and 0.9 leaves a margin.
		scale = 0.9 * min(size.x / max(extent.width, 1e-6), size.y / max(extent.height, 1e-6));
		centre = extent.center;
		Pen.fillColor = Color.green;
		points.do { |point|
			var x = size.x / 2 + (scale * (point[0] - centre.x));
			var y = size.y / 2 - (scale * (point[1] - centre.y));
			Pen.fillRect(Rect(x - 1, y - 1, 2, 2))
		}
	}
};
view.mouseMoveAction = { |view, x, y| stick.(x, y, 0) };
view.mouseUpAction = { |view, x, y| stick.(x, y, 1) };
window.onClose = { notes.stop; weft.free };
window.front;
)
