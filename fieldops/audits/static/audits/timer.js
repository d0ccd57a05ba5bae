// Counts the catch time down from a stored start, so that a reload or a sleeping screen loses no seconds.
window.catchTimer = ({ minutes, startedAt, onToggle }) => {
  const [clock, button] = ["clock", "timer"].map((id) => document.getElementById(id));
  let sound = null;
  let wakeLock = null;
  let rung = true;

  function ring() {
    navigator.vibrate?.([400, 200, 400, 200, 400]);
    wakeLock?.release();
    if (!sound) return;
    const tone = new OscillatorNode(sound, { frequency: 880 });
    tone.connect(sound.destination);
    tone.start();
    tone.stop(sound.currentTime + 1.5);
  }

  function tick() {
    const started = startedAt();
    const left = Math.ceil(60 * (minutes() || 0) - (started ? (Date.now() - started) / 1000 : 0));
    const done = Boolean(started) && left <= 0;
    clock.textContent = done ? clock.dataset.done : `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`;
    clock.parentElement.classList.toggle("done", done);
    button.textContent = button.dataset[started ? "reset" : "start"];
    if (done && !rung) ring();
    rung = done;
  }

  button.addEventListener("click", () => {
    // Browsers allow sound only once the user has tapped.
    sound ??= window.AudioContext ? new AudioContext() : null;
    onToggle(startedAt() ? null : Date.now());
    wakeLock?.release();
    if (startedAt()) navigator.wakeLock?.request("screen").then((lock) => { wakeLock = lock; }, () => {});
    tick();
  });
  setInterval(tick, 250);
  return tick;
};
