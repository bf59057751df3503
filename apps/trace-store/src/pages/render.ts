import { readFileSync } from 'node:fs';
import Handlebars from 'handlebars';

const read = (name: string): string => readFileSync(new URL(name, import.meta.url), 'utf8');

const handlebars = Handlebars.create();
handlebars.registerPartial({ layout: read('layout.hbs'), services: read('services.hbs') });

const compile = (name: string): Handlebars.TemplateDelegate => handlebars.compile(read(name), { preventIndent: true });
const templates = { list: compile('list.hbs'), trace: compile('trace.hbs'), notice: compile('notice.hbs') };
const style = read('style.css');

export type PageName = keyof typeof templates;

export const render = (page: PageName, view: object): string => templates[page]({ ...view, style });
