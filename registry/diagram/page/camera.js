// Zooming and panning of the drawing.

// A Camera shows a part of scene, an SVG group, within frame, its svg element.
class Camera {
  constructor(frame, scene) {
    Object.assign(this, {frame, scene, x: 0, y: 0, scale: 1});
    frame.addEventListener("wheel", event => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1); // a pinch on a touchpad comes with ctrlKey
      this.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), this.within(event));
    }, {passive: false});
    const pointers = new Map();
    frame.onpointerdown = event => pointers.set(event.pointerId, this.within(event));
    frame.onpointerup = frame.onpointercancel = frame.onpointerleave = event => pointers.delete(event.pointerId);
    frame.onpointermove = event => {
      const before = pointers.get(event.pointerId), now = this.within(event);
      // A press that hardly moves stays a click. Capturing the pointer keeps a drag from being one.
      if (!before || !frame.hasPointerCapture(event.pointerId) && distance(before, now) < 4) return;
      frame.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, now);
      const other = [...pointers.values()].find(p => p !== now);
      if (other) {
        this.zoom(distance(now, other) / distance(before, other), other);
      } else {
        this.pan(now.x - before.x, now.y - before.y);
      }
    };
  }

  get window() {
    const {width, height} = this.frame.getBoundingClientRect();
    return {width: Math.max(width - 2 * Camera.margin, 1), height: Math.max(height - 2 * Camera.margin, 1)};
  }

  get centre() {
    return {x: this.window.width / 2 + Camera.margin, y: this.window.height / 2 + Camera.margin};
  }

  within(event) {
    const corner = this.frame.getBoundingClientRect();
    return {x: event.clientX - corner.x, y: event.clientY - corner.y};
  }

  pan(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.scene.setAttribute("transform", `translate(${this.x} ${this.y}) scale(${this.scale})`);
  }

  // zoom magnifies by factor, and keeps a point of the frame where it is.
  zoom(factor, at = this.centre) {
    const scale = Math.min(Math.max(this.scale * factor, .005), 4), change = scale / this.scale;
    this.scale = scale;
    this.pan((at.x - this.x) * (1 - change), (at.y - this.y) * (1 - change));
  }

  // fit shows all of the rectangles, as large as they go up to a little over their own size.
  fit(rectangles) {
    const least = side => rectangles.reduce((at, r) => Math.min(at, r[side]), Infinity), left = least("x"), top = least("y");
    const width = largest(rectangles, r => r.x + r.width - left), height = largest(rectangles, r => r.y + r.height - top);
    this.scale = Math.min(this.window.width / width, this.window.height / height, 1.15);
    this.x = this.y = 0;
    this.pan(this.centre.x - (left + width / 2) * this.scale, this.centre.y - (top + height / 2) * this.scale);
  }

  // reveal moves to a rectangle, unless it can be read where it is.
  reveal(r) {
    const x = this.x + r.x * this.scale, y = this.y + r.y * this.scale, {width, height} = this.frame.getBoundingClientRect();
    if (this.scale < .5 || x < 0 || y < 0 || x + r.width * this.scale > width || y + r.height * this.scale > height) {
      this.scale = Math.max(this.scale, .8);
      this.x = this.y = 0;
      this.pan(this.centre.x - (r.x + r.width / 2) * this.scale, this.centre.y - (r.y + r.height / 2) * this.scale);
    }
  }

  static margin = 24;
}

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
