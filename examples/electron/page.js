// The page. It reaches the main process through `splines`, which preload.cjs provides.
/* global document, splines */
const [form, progress, plot, message] = ['form', 'progress', 'img', 'pre'].map((name) =>
  document.querySelector(name),
);
const controls = form.elements;

function setBusy(busy) {
  controls.fit.disabled = busy;
  controls.cancel.disabled = !busy;
}

splines.onProgress((share) => {
  progress.value = share;
});

controls.cancel.addEventListener('click', () => splines.cancel());

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  setBusy(true);
  progress.value = 0;
  message.textContent = 'Fitting…';
  const request = { shape: controls.shape.value, rows: Number(controls.rows.value) };
  const { svg, summary, cancelled, error } = await splines.fit(request);
  setBusy(false);
  progress.value = svg ? 1 : 0;
  message.textContent = cancelled ? 'Cancelled.' : (error ?? summary);
  if (svg) {
    plot.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    plot.hidden = false;
  }
});
