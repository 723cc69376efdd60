import type { ArticleFields } from './model';

/** The name of the utility process. */
export const EXPORTER = 'exporter';

export type ExportedArticle = Pick<ArticleFields, 'title' | 'body'> & { author: string };

/** That process serves this, and the desk calls it. Rename the method here, and both ends follow. */
export interface Exporter {
  /** Writes a Markdown file, and gives its path. Its progress is how many articles are written. */
  exportArticles(articles: ExportedArticle[]): string;
}
