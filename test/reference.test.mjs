import * as api from 'smoothsplines';
import { referenceCases } from './support/reference-cases.mjs';

describe('the reference cases agree with a dense solver and with R', () => {
  for (const { title, check } of referenceCases(api)) it(title, check);
});
