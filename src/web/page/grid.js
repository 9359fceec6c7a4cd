// Which parts of the screen are taken by labels, on a coarse grid.

const CELL_PX = 6;

export class LabelGrid {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.columns = Math.ceil(width / CELL_PX);
    this.rows = Math.ceil(height / CELL_PX);
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  /** @param {[left: number, top: number, width: number, height: number]} box */
  isFree(...box) {
    const [west, north, east, south] = cellsOf(...box);
    if (west < 0 || north < 0 || east >= this.columns || south >= this.rows) return false;
    for (let row = north; row <= south; row++) {
      for (let column = west; column <= east; column++) {
        if (this.cells[row * this.columns + column]) return false;
      }
    }
    return true;
  }

  /** @param {[left: number, top: number, width: number, height: number]} box */
  take(...box) {
    const [west, north, east, south] = cellsOf(...box);
    const [start, end] = [Math.max(0, west), Math.max(0, Math.min(this.columns, east + 1))];
    for (let row = Math.max(0, north); row <= south; row++) {
      this.cells.fill(1, row * this.columns + start, row * this.columns + end);
    }
  }
}

/**
 * @param {number} left
 * @param {number} top
 * @param {number} width
 * @param {number} height
 */
function cellsOf(left, top, width, height) {
  return [left, top, left + width, top + height].map((pixels) => Math.floor(pixels / CELL_PX));
}
