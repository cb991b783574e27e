// Draws the fern, bends it with the mouse, and plays the voter from a pattern.
// Start a server with ./weft run, then evaluate the block.
(
var weft = Weft(\example);
var points = [];
var window = Window("Weft: drag to bend the fern", Rect(100, 100, 420, 620));
var view = UserView(window, window.view.bounds).background_(Color.black);
var notes = Pbind(
	\type, \weft, \weft, weft, \instrument, \voter,
	\set, #[tuning, rate], \tuning, \harmonic, \rate, Pwhite(20, 200),
	\scale, Scale.minorPentatonic, \root, 9, \octave, 3, \degree, Pbrown(0, 7, 2),
	\action, \note, \arguments, { [~freq.value, 0.8] }, \dur, Prand([1, 1, 2], inf)
).play;
var stick = { |x, y, height|
	weft.send('/fern/stick/1', x / view.bounds.width, y / view.bounds.height, height)
};

weft.send('/fern/gesture', \spring);
weft.subscribe('/fern/state/points', { |frame| points = frame.clump(2); { view.refresh }.defer });
view.drawFunc = {
	Pen.fillColor = Color.green;
	points.do { |point| Pen.fillRect(Rect(200 + (55 * point[0]), 600 - (55 * point[1]), 2, 2)) }
};
view.mouseMoveAction = { |view, x, y| stick.(x, y, 0) };
view.mouseUpAction = { |view, x, y| stick.(x, y, 1) };
window.onClose = { notes.stop; weft.free };
window.front;
)
