import type { AnyFit } from '../models/registry.js';

/** The number of columns of x that a fit takes. */
export const dimensionsOf = (fit: AnyFit): number => (fit.model === 'bigTps' ? fit.dimensions : 1);
