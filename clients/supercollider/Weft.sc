// A connection to a Weft server. See HelpSource/Classes/Weft.schelp.
Weft {
	classvar <>default;
	var <name, <addr, key;
	var <>latency = 0.2, <>onError, <isConnected = false;
	var responder, keeper, subscriptions, questions, frames, syncs, syncCount = 0;
	var isDenied = false, trouble;

	*initClass {
		Class.initClassTree(Event);
		Event.addEventType(\weft, {
			var weft = ~weft ? Weft.default;
			var instrument = ~instrument.asString;
			var messages = ~set.asArray.collect { |key|
				["/" ++ instrument ++ "/" ++ key] ++ Weft.prArguments(key.asSymbol.envirGet.value)
			};
			if(~action.notNil) {
				messages = messages.add(["/" ++ instrument ++ "/" ++ ~action] ++ Weft.prArguments(~arguments.value))
			};
			weft.bundle((~latency ? weft.latency) + ~lag + (~timingOffset / thisThread.clock.tempo), *messages)
		})
	}

	*new { |name = \supercollider, host = "127.0.0.1", port = 9770, key|
		^super.newCopyArgs(name, NetAddr(host, port), key).init
	}

	// Flat, except that a String, which is an Array too, is one argument.
	*prArguments { |value|
		if(value.isString) { ^[value] };
		^value.asArray.inject([], { |all, item| all ++ if(item.isArray) { this.prArguments(item) } { [item] } })
	}

	init {
		subscriptions = Dictionary.new;
		questions = Dictionary.new;
		frames = Dictionary.new;
		syncs = Dictionary.new;
		onError = { |address, code, text|
			if(this.prIsDenial(address, code).not) { "Weft: %: % (%)".format(address, text, code).warn }
		};
		responder = { |message, time, sender| if(sender == addr) { this.prReceive(message) } };
		thisProcess.addOSCRecvFunc(responder);
		// Keeps the lease, and finds a server that has restarted. It survives Cmd-period.
		keeper = SkipJack({ this.prKeepAlive }, 5, name: "Weft", clock: SystemClock);
		this.prHello;
		default = default ? this;
	}

	free {
		keeper.stop;
		isDenied = false;
		thisProcess.removeOSCRecvFunc(responder);
		this.send('/server/bye');
		if(default === this) { default = nil }
	}

	send { |address ... arguments| addr.sendMsg(address, *arguments) }
	bundle { |seconds ... messages| addr.sendBundle(seconds, *messages) }
	set { |address ... values| this.bundle(latency, [address] ++ values) }
	glide { |address, seconds ... values| this.set('/server/glide', address, seconds, *values) }
	claim { |pattern| this.send('/server/claim', pattern) }
	release { |pattern = "//*"| this.send('/server/release', pattern) }

	get { |address, action|
		address = address.asSymbol;
		questions[address] = questions[address].add(action);
		this.send(address)
	}

	subscribe { |address, action, rate = 30|
		subscriptions[address.asSymbol] = WeftSubscription(action, rate);
		this.send('/server/subscribe', address, rate)
	}

	unsubscribe { |address|
		subscriptions.removeAt(address.asSymbol);
		this.send('/server/unsubscribe', address)
	}

	sync { |timeout = 10|
		var condition = CondVar.new, number = syncCount = syncCount + 1, done = false;
		syncs[number] = { done = true; condition.signalAll };
		this.send('/server/sync', number);
		condition.waitFor(timeout, { done });
		syncs.removeAt(number);
		^done
	}

	prHello {
		this.send('/server/hello', name, 0, key ? "");
		subscriptions.keysValuesDo { |address, subscription|
			this.send('/server/subscribe', address, subscription.rate)
		};
		isConnected = false
	}

	prKeepAlive {
		if(isConnected.not and: { isDenied.not }) {
			this.prReport("no answer from the server. Check that it is running, and the host and port.")
		};
		this.prHello
	}

	// Whether an error turns this client away, as opposed to one of its messages.
	prIsDenial { |address, code| ^address == '/' and: { code == \denied } }

	// A restarted server denies everything until the next hello, so say that before blaming the key.
	prDenied {
		if(isDenied) { ^this };
		isDenied = true;
		this.prHello;
		SystemClock.sched(1, {
			if(isDenied) { this.prReport("the server denied access. Give the right key, or have it allow this computer.") };
			nil
		})
	}

	// Warns once for each spell of trouble.
	prReport { |text|
		if(text != trouble) { ("Weft:" + text).warn };
		trouble = text
	}

	prWelcome {
		if(trouble.notNil) { "Weft: connected".postln };
		isConnected = true;
		isDenied = false;
		trouble = nil
	}

	prReceive { |message|
		var address = message[0], values = message.drop(1);
		switch(address,
			'/welcome', { this.prWelcome },
			'/expired', { isConnected = false; this.prHello },
			'/error', {
				if(this.prIsDenial(*values)) { this.prDenied };
				questions.removeAt(values[0]);
				onError.value(*values)
			},
			'/notice', { "Weft: %: %".format(*values).postln },
			'/synced', { syncs[values[0]].value },
			{ this.prDeliver(address, values) }
		)
	}

	prDeliver { |address, values|
		var text = address.asString, frame;
		if(text.contains("/state/") or: { text.endsWith("/chunk") }) {
			frame = values[0];
			frames[address] = frames[address] ?? { WeftFrame.new };
			values = frames[address].add(values);
			if(values.isNil) { ^this };
			if(text.endsWith("/chunk")) { address = text.drop(-6).asSymbol }
		};
		questions.removeAt(address).do { |action| action.value(values, frame) };
		subscriptions[address] !? { |subscription| subscription.hear(values, frame) }
	}
}

WeftSubscription {
	var action, <rate, last;

	*new { |action, rate| ^super.newCopyArgs(action, rate) }

	// Each renewal brings a parameter's value again, which is no change.
	hear { |values, frame|
		if(frame.notNil or: { values != last }) { action.value(last = values, frame) }
	}
}

// Puts chunks of FRAME OFFSET TOTAL VALUE... back together.
WeftFrame {
	var frame, values;

	// The whole frame if this chunk completes one, else nil. A frame with a chunk missing is dropped.
	add { |chunk|
		if(chunk[1] == 0) { frame = chunk[0]; values = Array.new(chunk[2]) };
		if(chunk[0] != frame or: { chunk[1] != values.size }) { frame = nil; ^nil };
		values = values.addAll(chunk.drop(3));
		^if(values.size == chunk[2]) { values }
	}
}
