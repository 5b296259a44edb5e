import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll } from "vitest";
import { ROOT, shell } from "./shell.js";

/** The Chromium that `CHROMIUM` names, or the one on the path. It is closed after the tests of the calling file. */
export async function launchChromium(): Promise<Browser> {
  const advice = "echo 'Install Chromium, or set CHROMIUM to its path.'; false";
  const executablePath = process.env.CHROMIUM ?? shell(`command -v chromium || { ${advice}; }`, ROOT).trim();
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  const browser = await chromium.launch({ executablePath, args });
  afterAll(() => browser.close());
  return browser;
}

interface Site {
  /** The text of each file, by name. The page is `index.html`. */
  readonly files: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly width?: number;
}

/** Opens a site with no server: every request is answered here or refused. `faults` gathers errors and refusals. */
export async function openSite(browser: Browser, { files, headers, width = 1280 }: Site): Promise<[Page, string[]]> {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const faults: string[] = [];
  page.on("pageerror", (error) => faults.push(error.message));
  await page.route("**", (route) => {
    const { hostname, pathname } = new URL(route.request().url());
    const body = hostname === "localhost" ? files[pathname.slice(1)] : undefined;
    const contentType = pathname.endsWith(".js") ? "text/javascript" : "text/html";
    if (body !== undefined) return route.fulfill({ body, contentType, headers });
    faults.push(`asked for ${route.request().url()}`);
    return route.abort();
  });
  await page.goto("http://localhost/index.html");
  return [page, faults];
}
