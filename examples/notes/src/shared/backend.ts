import type { Content } from './notes';

/** The methods that the utility process serves, and that the library window calls. */
export interface Backend {
  listTemplates(): Content[];
}
