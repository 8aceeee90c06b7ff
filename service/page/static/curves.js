// Which curve of an answer is drawn, and what it is called.

/** @import { Json } from "./pointer.js" */

/** Of /v1/release. @param {Json} answer @returns {[number[], string]} */
export function mainCurve(answer) {
  if (answer.released_fraction) return [answer.released_fraction, "released fraction"];
  if (answer.fraction_of_final) return [answer.fraction_of_final, "fraction of final uptake"];
  return [answer.released_amount, `released amount (${answer.units.amount})`];
}

/** Of a fit or a design. @param {Json} answer */
export function curveName(answer) {
  const codes = answer.warnings.map((/** @type {Json} */ each) => each.code);
  if (codes.includes("uptake_curve")) return "fraction of final uptake";
  return codes.includes("recovered_curve") ? "recovered fraction" : "released fraction";
}
