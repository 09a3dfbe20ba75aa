// The board's measures, in pixels.
export const GUTTER = 140; // for the units' names
export const AXIS = 28; // for the periods' labels
export const ROW = 24;
export const MARGIN = 12;
