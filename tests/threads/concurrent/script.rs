//! Calls on one thread beside the model, many of them from inside open scans and transactions. The
//! fuzzer shares it.

use support::{Probe, panics_on_cue};

use super::calls::{Call, Model, Subject, contents, draw_bounds, plain, subject};
use super::program::Program;

struct Script<'a> {
    map: &'a Subject,
    model: Model,
    probe: &'static Probe,
    keys: u64,
    steps_left: u32,
    draw: &'a mut dyn FnMut(u64) -> u64,
}

/// Takes `steps` steps. `draw(n)` gives a number below `n`.
pub fn run(steps: u32, probe: &'static Probe, draw: &mut dyn FnMut(u64) -> u64) {
    let keys = 2 + draw(60);
    let model = Model::from_iter((0..draw(keys)).map(|key| (key, key)));
    let map = subject(&model, probe, || ());
    let mut script = Script {
        map: &map,
        model,
        probe,
        keys,
        steps_left: steps,
        draw,
    };
    while script.steps_left > 0 {
        script.step(0);
    }
    assert_eq!(contents(&map), Vec::from_iter(script.model));
    drop(map);
    probe.assert_all_dropped();
}

impl Script<'_> {
    fn step(&mut self, open_scans: u32) {
        self.steps_left = self.steps_left.saturating_sub(1);
        if (self.draw)(16) == 1 && open_scans < 4 && self.steps_left > 0 {
            return self.scan_across_steps(open_scans + 1);
        }
        if (self.draw)(16) == 1 {
            return self.transact_across_calls();
        }
        let call = Call::draw(self.keys, self.draw);
        if (self.draw)(8) == 1 {
            use support::Call::{Clone, Compare, Other};
            let kind = [Compare, Clone, Other][(self.draw)(3) as usize];
            self.probe.panic_after(kind, (self.draw)(40));
        }
        let mut answer = Vec::new();
        let panicked = panics_on_cue(|| answer = call.on_subject(self.map, self.probe));
        self.probe.behave();
        if panicked {
            let unchanged = Vec::from_iter(self.model.clone());
            assert_eq!(contents(self.map), unchanged, "{call:?}");
        } else {
            assert_eq!(answer, call.on_model(&mut self.model), "{call:?}");
        }
    }

    /// Makes calls on another thread during a transaction's first run. That run must see the map as it was at
    /// some moment, and one that commits a write must see it as it is in the end.
    fn transact_across_calls(&mut self) {
        let (map, probe) = (self.map, self.probe);
        let program = Program::draw(1, self.keys, self.draw);
        let (mut states, mut runs) = (vec![self.model.clone()], 0);
        let (Ok(answer) | Err(answer)) = map.transaction(|view| {
            runs += 1;
            let outcome = program.run(&mut [view], probe, &mut || {
                if runs == 1 && (self.draw)(4) == 1 {
                    let call = Call::draw(self.keys, self.draw);
                    let elsewhere = || call.on_subject(map, probe);
                    let answer = std::thread::scope(|scope| scope.spawn(elsewhere).join().unwrap());
                    assert_eq!(answer, call.on_model(&mut self.model), "{call:?}");
                    states.push(self.model.clone());
                }
            });
            let (Ok(seen) | Err(seen)) = &outcome;
            let explains = |state: &Model| program.on_models(&mut [state.clone()]) == *seen;
            assert!(states.iter().any(explains), "{program:?} saw {seen:?}");
            outcome
        });
        assert!(runs <= 1 + usize::from(program.writes() && states.len() > 1));
        if program.writes() {
            assert_eq!(
                answer,
                program.on_models(std::slice::from_mut(&mut self.model))
            );
        }
    }

    /// Takes other steps between those of a scan, which must show the map as it was at its start.
    fn scan_across_steps(&mut self, open_scans: u32) {
        let (bounds, before) = (draw_bounds(self.keys, self.draw), self.model.clone());
        let mut expected = before.range(bounds).map(|(key, value)| (*key, *value));
        let (map, probe) = (self.map, self.probe);
        let track = |key| probe.tracked(key);
        map.scan((bounds.0.map(track), bounds.1.map(track)), |mut scan| {
            while self.steps_left > 0 {
                match (self.draw)(16) {
                    0 => break,
                    1..5 => assert_eq!(scan.next().map(plain), expected.next()),
                    5..9 => assert_eq!(scan.next_back().map(plain), expected.next_back()),
                    _ => self.step(open_scans),
                }
            }
            assert!(scan.map(plain).eq(expected));
        });
    }
}
